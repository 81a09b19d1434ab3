using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Formats;

/// <summary>
/// Writes a table, with the bytes that Kaldi writes. Call <see cref="Commit"/> at the end: only then do the files
/// appear, so a program that fails midway leaves earlier files as they were. Not thread-safe.
/// </summary>
/// <seealso cref="KaldiTableReader"/>
public sealed class KaldiTableWriter : IDisposable
{
    private readonly TableWriter _table;
    private State _state;

    /// <summary>Starts a table by its wspecifier.</summary>
    /// <param name="wspecifier">
    /// Such as <c>ark:FILE</c>, <c>ark,t:FILE</c> for text, or <c>ark,scp:FILE,FILE</c>, with any of Kaldi's options.
    /// </param>
    /// <param name="allowPipes">Whether the shell may run commands in the wspecifier and its scp file.</param>
    /// <param name="logger">Receives warnings.</param>
    /// <exception cref="ArgumentException">The wspecifier is malformed.</exception>
    /// <exception cref="KlTreeException">A file cannot be created, or is a command that may not be run.</exception>
    public KaldiTableWriter(string wspecifier, bool allowPipes = false, ILogger? logger = null)
    {
        CallerOptions.Parse(wspecifier, TableSpecifier.ForWriting, nameof(wspecifier));
        _table = TableWriter.Create(wspecifier, CallerOptions.Io(allowPipes, logger));
    }

    /// <summary>Writes an archive to a stream.</summary>
    /// <param name="archive">It need not seek, and is left open. It is complete after <see cref="Commit"/>.</param>
    /// <param name="binary">False for Kaldi's text form.</param>
    /// <exception cref="ArgumentException">The stream is null or cannot be written.</exception>
    public KaldiTableWriter(Stream archive, bool binary)
    {
        ArgumentNullException.ThrowIfNull(archive);
        if (!archive.CanWrite)
            throw new ArgumentException("The stream cannot be written.", nameof(archive));
        _table = TableWriter.Create(Output.Into(archive, CallerOptions.StreamName), binary);
    }

    private enum State
    {
        Open,
        Failed,
        Committed,
        Disposed,
    }

    /// <summary>Writes a matrix.</summary>
    /// <param name="key">One word, without spaces.</param>
    /// <param name="matrix">The value.</param>
    /// <param name="compression">Null for plain floats.</param>
    /// <exception cref="ArgumentException">
    /// The key is not one word, or a matrix to compress holds NaN or infinity. Nothing is written.
    /// </exception>
    /// <exception cref="KlTreeException">The entry cannot be written.</exception>
    /// <exception cref="InvalidOperationException">The writer has failed, is committed or is disposed.</exception>
    public void WriteMatrix(string key, FloatMatrix matrix, CompressionMethod? compression = null)
    {
        (int rows, int columns) = RecordValues.ShapeToWrite(matrix, compression);
        BeginEntry(key);
        _table.WriteMatrix(key, matrix.Values.Span, rows, columns, compression);
        _state = State.Open;
    }

    /// <summary>Writes a vector of integers, such as an alignment.</summary>
    /// <param name="key">One word, without spaces.</param>
    /// <param name="values">The value.</param>
    /// <exception cref="ArgumentException">The key is not one word. Nothing is written.</exception>
    /// <exception cref="KlTreeException">The entry cannot be written.</exception>
    /// <exception cref="InvalidOperationException">The writer has failed, is committed or is disposed.</exception>
    public void WriteIntegers(string key, ReadOnlySpan<int> values)
    {
        BeginEntry(key);
        _table.WriteIntegers(key, values);
        _state = State.Open;
    }

    /// <summary>Writes Kaldi's sparse posteriors.</summary>
    /// <param name="key">One word, without spaces.</param>
    /// <param name="posteriors">For each frame, some ids and their weights.</param>
    /// <exception cref="ArgumentException">The key is not one word, or a frame is null. Nothing is written.</exception>
    /// <exception cref="KlTreeException">The entry cannot be written.</exception>
    /// <exception cref="InvalidOperationException">The writer has failed, is committed or is disposed.</exception>
    public void WritePosteriors(string key, IEnumerable<(int Id, float Weight)[]> posteriors)
    {
        PosteriorRecord record = RecordValues.RecordOf(posteriors);
        BeginEntry(key);
        _table.Write(key, record, PosteriorRecord.Write);
        _state = State.Open;
    }

    /// <summary>Ends the table: lets its files appear, waits for its command, or flushes its stream.</summary>
    /// <exception cref="KlTreeException">The table cannot be written, or its command has failed.</exception>
    /// <exception cref="InvalidOperationException">The writer has failed, is committed or is disposed.</exception>
    public void Commit()
    {
        Begin();
        _table.Commit();
        _state = State.Committed;
    }

    /// <summary>Without a <see cref="Commit"/>, removes the unfinished files and ends a command.</summary>
    public void Dispose()
    {
        if (_state != State.Disposed)
            _table.Dispose();
        _state = State.Disposed;
    }

    private void BeginEntry(string key)
    {
        ArgumentException.ThrowIfNullOrEmpty(key);
        if (key.AsSpan().ContainsAnyInRange('\0', ' '))
            throw new ArgumentException($"The key '{ByteText.Printable(key, 200)}' is not one word.", nameof(key));
        Begin();
    }

    // A step counts as failed until it has ended, so that half of an entry is never committed.
    private void Begin()
    {
        ObjectDisposedException.ThrowIf(_state == State.Disposed, this);
        if (_state != State.Open)
        {
            throw new InvalidOperationException(
                _state == State.Committed ? "The table is committed already." : "An earlier write has failed.");
        }

        _state = State.Failed;
    }
}
