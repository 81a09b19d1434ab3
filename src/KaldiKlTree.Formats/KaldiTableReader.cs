using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.Kaldi.Tables;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Formats;

/// <summary>
/// Reads the entries of a table in order. A table does not say what it holds, so the caller chooses the method that
/// fits. Binary, text, compressed and gzipped data are told apart by their content. Not thread-safe.
/// </summary>
/// <seealso cref="KaldiTableWriter"/>
/// <seealso cref="KaldiTableLookup"/>
public sealed class KaldiTableReader : IDisposable
{
    private readonly TableReader _table;
    private readonly MatrixRecord _matrix = new();
    private readonly IntegerVectorRecord _integers = new();
    private readonly PosteriorRecord _posteriors = new();
    private float[] _decoded = [];
    private bool _hasFailed;
    private bool _isDisposed;

    /// <summary>Opens a table by its rspecifier.</summary>
    /// <param name="rspecifier">
    /// <c>ark:FILE</c> or <c>scp:FILE</c> with any of Kaldi's options, <c>npz:FILE</c> or <c>npy:FOLDER</c>. The lines
    /// of an scp file may end in a range, such as <c>[0:99,0:12]</c>.
    /// </param>
    /// <param name="allowPipes">Whether the shell may run commands in the rspecifier and its scp file.</param>
    /// <param name="logger">Receives warnings, such as for the entries that the option <c>p</c> skips.</param>
    /// <exception cref="ArgumentException">The rspecifier is malformed.</exception>
    /// <exception cref="KlTreeException">The table cannot be opened, or is a command that may not be run.</exception>
    public KaldiTableReader(string rspecifier, bool allowPipes = false, ILogger? logger = null)
    {
        CallerOptions.Parse(rspecifier, TableSpecifier.ForReading, nameof(rspecifier));
        _table = TableReader.Open(rspecifier, CallerOptions.Io(allowPipes, logger));
    }

    /// <summary>Reads an archive from a stream.</summary>
    /// <param name="archive">It is read ahead from where it stands, need not seek, and is left open.</param>
    /// <exception cref="ArgumentException">The stream is null or cannot be read.</exception>
    public KaldiTableReader(Stream archive) => _table = CallerOptions.OpenArchive(archive);

    /// <summary>Reads the next entry as a matrix, into new memory. Doubles are rounded to floats.</summary>
    /// <param name="key">The entry's key.</param>
    /// <param name="matrix">Its value, which the caller may keep.</param>
    /// <returns>False at the end of the table.</returns>
    /// <exception cref="KaldiFormatException">The entry is damaged, or of another kind.</exception>
    /// <exception cref="KlTreeException">A file cannot be read, or a command has failed.</exception>
    /// <exception cref="InvalidOperationException">An earlier read has failed, or the reader is disposed.</exception>
    public bool TryReadMatrix([NotNullWhen(true)] out string? key, [NotNullWhen(true)] out FloatMatrix? matrix)
    {
        matrix = TryRead(_matrix, out key) ? _matrix.ToMatrix() : null;
        return matrix is not null;
    }

    /// <summary>
    /// Reads the next entry as a matrix, into memory that the reader reuses. This is the fastest way through a table.
    /// </summary>
    /// <param name="key">The entry's key.</param>
    /// <param name="matrix">Its value, which the next read overwrites.</param>
    /// <inheritdoc cref="TryReadMatrix" path="/returns|/exception"/>
    public bool TryBorrowMatrix([NotNullWhen(true)] out string? key, [NotNullWhen(true)] out FloatMatrix? matrix)
    {
        matrix = null;
        if (!TryRead(_matrix, out key))
            return false;

        // The caller may change the values, since the record is not decoded again.
        Memory<float> values = MemoryMarshal.AsMemory(_matrix.View(ref _decoded));
        matrix = new FloatMatrix(values, _matrix.Rows, _matrix.Columns);
        return true;
    }

    /// <summary>Reads the next entry as a vector of integers, such as an alignment.</summary>
    /// <param name="key">The entry's key.</param>
    /// <param name="values">Its value, which the caller may keep.</param>
    /// <inheritdoc cref="TryReadMatrix" path="/returns|/exception"/>
    public bool TryReadIntegers([NotNullWhen(true)] out string? key, [NotNullWhen(true)] out int[]? values)
    {
        values = TryRead(_integers, out key) ? _integers.Values.ToArray() : null;
        return values is not null;
    }

    /// <summary>Reads the next entry as Kaldi's sparse posteriors, such as <c>ali-to-post</c> writes.</summary>
    /// <param name="key">The entry's key.</param>
    /// <param name="posteriors">For each frame, some ids and their weights. The caller may keep them.</param>
    /// <inheritdoc cref="TryReadMatrix" path="/returns|/exception"/>
    public bool TryReadPosteriors(
        [NotNullWhen(true)] out string? key, [NotNullWhen(true)] out (int Id, float Weight)[][]? posteriors)
    {
        posteriors = TryRead(_posteriors, out key) ? _posteriors.ToPairs() : null;
        return posteriors is not null;
    }

    /// <summary>Closes the files that the reader opened, and ends a command that is still running.</summary>
    public void Dispose()
    {
        if (!_isDisposed)
            _table.Dispose();
        _isDisposed = true;
    }

    private bool TryRead(ITableRecord record, [NotNullWhen(true)] out string? key)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        if (_hasFailed)
            throw new InvalidOperationException("An earlier read has failed, so the next entry cannot be found.");

        // The flag stays set if the read throws.
        _hasFailed = true;
        bool found = _table.TryRead(record, out key);
        _hasFailed = false;
        return found;
    }
}
