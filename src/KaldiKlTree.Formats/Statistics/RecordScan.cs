using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Checks the records of a plain binary file on all threads, a <see cref="RecordChunk"/> at a time. Records differ in
/// length, so the offset of a chunk's first record is known only once the lengths in the previous chunk have been added
/// up. The threads take turns at that step.
/// </summary>
/// <param name="reader">A file that passed <see cref="CanRead"/>, of which no record has been read.</param>
/// <param name="handle">Called once for each record, on any thread.</param>
internal sealed class RecordScan(StatisticsReader reader, RecordHandler handle)
{
    // With more threads the turns are the bottleneck, and the extra threads would only spin.
    private const int MaxThreads = 16;

    private readonly (long Start, long End) _extent = reader.Extent!.Value;
    private (long Offset, int Row) _next = (reader.Extent!.Value.Start, 0);
    private long _chunksClaimed, _chunksDivided, _chunksHandled;
    private volatile bool _failed;

    /// <summary>Whether the records are handled one at a time, in the file's order.</summary>
    public bool InOrder { get; init; }

    /// <summary>The offset past the last record, after a run that succeeded.</summary>
    public long End => _next.Offset;

    private long ChunkCount => (_extent.End - _extent.Start + RecordChunk.Bytes - 1) / RecordChunk.Bytes;

    /// <summary>Whether the file is plain, binary and dense, and long enough for its declared records.</summary>
    public static bool CanRead(StatisticsReader reader) =>
        reader is { Records: { } records, Extent: { } extent, Header: var header }
        && (long)header.Count * records.MinBytes <= extent.End - extent.Start
        && header.Count * (header.ContextWidth + 1L) < Array.MaxLength;

    /// <summary>
    /// Moves the reader past the records if all are valid and in the usual form, and otherwise leaves it as it was.
    /// </summary>
    /// <param name="reopen">Opens the same file once more.</param>
    /// <param name="threads">The most threads to use.</param>
    public bool TryRun(Func<Input> reopen, int threads)
    {
        int workers = (int)Math.Clamp(ChunkCount, 1, Math.Min(threads, MaxThreads));
        Workers.Run(workers, () => Work(reopen));
        if (_failed || _next.Row < reader.Header.Count)
            return false;

        reader.SkipRecords(End);
        return true;
    }

    private void Work(Func<Input> reopen)
    {
        try
        {
            using Input file = reopen();
            var chunk = new RecordChunk(reader.Records!, reader.Header.ContextWidth);
            while (!_failed && Interlocked.Increment(ref _chunksClaimed) - 1 is long index && index < ChunkCount)
            {
                chunk.Read(file, _extent.Start + (index * RecordChunk.Bytes));
                if (!TryScan(chunk, index))
                    _failed = true;
            }
        }
        catch (KlTreeException)
        {
            // The reader meets the same failure again, and reports it.
            _failed = true;
        }
        catch
        {
            // The other threads must not wait for a turn that will never come.
            _failed = true;
            throw;
        }
    }

    private bool TryScan(RecordChunk chunk, long index)
    {
        if (!TryAwaitTurn(ref _chunksDivided, index) || !chunk.TryDivide(ref _next, reader.Header.Count))
            return false;
        Volatile.Write(ref _chunksDivided, index + 1);

        if (!chunk.TryParse() || (InOrder && !TryAwaitTurn(ref _chunksHandled, index)))
            return false;
        chunk.HandOver(handle);
        Volatile.Write(ref _chunksHandled, index + 1);
        return true;
    }

    /// <summary>Waits until all earlier chunks have passed a step. False if one of them has failed.</summary>
    private bool TryAwaitTurn(ref long chunksPassed, long index)
    {
        for (var spinner = default(SpinWait); Volatile.Read(ref chunksPassed) != index; spinner.SpinOnce(-1))
        {
            if (_failed)
                return false;
        }

        return true;
    }
}
