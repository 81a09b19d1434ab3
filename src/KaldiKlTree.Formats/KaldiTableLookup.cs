using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.Kaldi.Tables;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Formats;

/// <summary>Finds the entries of a table by key. All are read with the same method. Not thread-safe.</summary>
/// <remarks>
/// Through an scp file, only the entry that is asked for is read. Any other table is read as far as the key, and what
/// was read stays in memory. As in Kaldi, the options <c>s,cs</c> avoid that: they promise that the table is sorted,
/// and that the keys are asked for in that order.
/// </remarks>
/// <seealso cref="KaldiTableReader"/>
public sealed class KaldiTableLookup : IDisposable
{
    private readonly TableSpecifier _specifier;
    private readonly TableReader _reader;
    private readonly Dictionary<string, ScriptEntry>? _index;

    // An archive's RandomAccessTable, which is made once the first call has shown the kind of its entries.
    private object? _entries;
    private bool _hasFailed;
    private bool _isDisposed;

    /// <inheritdoc cref="KaldiTableReader(string, bool, ILogger)"/>
    public KaldiTableLookup(string rspecifier, bool allowPipes = false, ILogger? logger = null)
    {
        _specifier = CallerOptions.Parse(rspecifier, TableSpecifier.ForReading, nameof(rspecifier));
        _reader = TableReader.Open(_specifier, CallerOptions.Io(allowPipes, logger));
        try
        {
            _index = (_reader as ScriptReader)?.ReadIndex();
        }
        catch
        {
            _reader.Dispose();
            throw;
        }
    }

    /// <inheritdoc cref="KaldiTableReader(Stream)"/>
    public KaldiTableLookup(Stream archive)
    {
        _specifier = TableSpecifier.ForReading("ark:-");
        _reader = CallerOptions.OpenArchive(archive);
    }

    /// <summary>Finds a matrix. Doubles are rounded to floats.</summary>
    /// <param name="key">The entry's key.</param>
    /// <param name="matrix">Its value, which the caller may keep.</param>
    /// <returns>False if the table lacks the key.</returns>
    /// <exception cref="ArgumentNullException">The key is null.</exception>
    /// <exception cref="KaldiFormatException">An entry is damaged, of another kind, or there twice.</exception>
    /// <exception cref="KlTreeException">Reading or a command has failed, or an option is untrue.</exception>
    /// <exception cref="InvalidOperationException">
    /// The lookup is disposed; or the table has no scp file, and an earlier call has failed or was of another method.
    /// </exception>
    public bool TryGetMatrix(string key, [NotNullWhen(true)] out FloatMatrix? matrix)
    {
        matrix = Find<MatrixRecord>(key)?.ToMatrix();
        return matrix is not null;
    }

    /// <summary>Finds a vector of integers, such as an alignment.</summary>
    /// <param name="key">The entry's key.</param>
    /// <param name="values">Its value, which the caller may keep.</param>
    /// <inheritdoc cref="TryGetMatrix" path="/returns|/exception"/>
    public bool TryGetIntegers(string key, [NotNullWhen(true)] out int[]? values)
    {
        values = Find<IntegerVectorRecord>(key)?.Values.ToArray();
        return values is not null;
    }

    /// <summary>Finds Kaldi's sparse posteriors.</summary>
    /// <param name="key">The entry's key.</param>
    /// <param name="posteriors">For each frame, some ids and their weights. The caller may keep them.</param>
    /// <inheritdoc cref="TryGetMatrix" path="/returns|/exception"/>
    public bool TryGetPosteriors(string key, [NotNullWhen(true)] out (int Id, float Weight)[][]? posteriors)
    {
        posteriors = Find<PosteriorRecord>(key)?.ToPairs();
        return posteriors is not null;
    }

    /// <summary>Closes the files that the lookup opened, and ends a command that is still running.</summary>
    public void Dispose()
    {
        if (!_isDisposed)
            _reader.Dispose();
        _isDisposed = true;
    }

    private T? Find<T>(string key)
        where T : class, ITableRecord, new()
    {
        ArgumentNullException.ThrowIfNull(key);
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        if (_index is null)
            return FindInArchive<T>(key);

        var record = new T();
        return _index.TryGetValue(key, out ScriptEntry line) && ((ScriptReader)_reader).TryLoad(line, record)
            ? record
            : null;
    }

    private T? FindInArchive<T>(string key)
        where T : class, ITableRecord, new()
    {
        if (_hasFailed)
            throw new InvalidOperationException("An earlier call has failed, so no further entry can be found.");

        _entries ??= new RandomAccessTable<T>(_specifier, _reader);
        if (_entries is not RandomAccessTable<T> entries)
            throw new InvalidOperationException("An earlier call has read the entries as values of another kind.");

        // The flag stays set if the search throws.
        _hasFailed = true;
        bool found = entries.TryGet(key, out T? record);
        _hasFailed = false;
        return found ? record : null;
    }
}
