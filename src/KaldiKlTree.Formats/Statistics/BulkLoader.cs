using KaldiKlTree.Core;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Loads a plain binary file on all threads. Each thread reads a chunk into a buffer that fits its cache, and copies
/// the records that start in it to their rows. Records differ in length, so the offset of a chunk's first record is
/// known only once the previous chunk has been scanned; that scan of record lengths is the only serial step.
/// </summary>
internal sealed class BulkLoader
{
    private const int ChunkBytes = 1 << 18;

    // With more threads the serial scan is the bottleneck, and the extra threads would only spin.
    private const int MaxThreads = 16;

    private readonly BinaryRecords _records;
    private readonly StatisticsLayout _layout;
    private readonly (long Start, long End) _extent;
    private readonly int _stride;
    private readonly int[] _contexts;
    private readonly RowStore _rows;
    private long _chunksClaimed;
    private long _chunksScanned;
    private (long Offset, int Row) _next;
    private volatile bool _failed;

    private BulkLoader(StatisticsReader reader, StatisticsLayout layout, int threads)
    {
        StatisticsHeader header = reader.Header;
        _records = reader.Records!;
        _extent = reader.Extent!.Value;
        _layout = layout;
        _stride = header.ContextWidth + 1;
        _next = (_extent.Start, 0);
        _contexts = HugePages.AllocateUninitialized<int>(header.Count * _stride);
        _rows = RowStore.Uninitialized(layout.RowLength, header.Count, threads);
    }

    private long ChunkCount => (_extent.End - _extent.Start + ChunkBytes - 1) / ChunkBytes;

    /// <summary>
    /// Returns null, and leaves the reader as it was, unless the file is plain and every record is valid and in the
    /// usual form.
    /// </summary>
    /// <param name="reader">The file, of which no record has been read.</param>
    /// <param name="reopen">Opens the same file once more.</param>
    /// <param name="layout">The file's layout, with the moments to keep.</param>
    /// <param name="threads">The most threads to use.</param>
    public static StatisticsTable? TryLoad(
        StatisticsReader reader, Func<Input> reopen, StatisticsLayout layout, int threads)
    {
        StatisticsHeader header = reader.Header;
        if (reader is not { Records: { } records, Extent: { } extent }
            || (long)header.Count * records.MinBytes > extent.End - extent.Start
            || header.Count * (header.ContextWidth + 1L) > Array.MaxLength)
        {
            return null;
        }

        var loader = new BulkLoader(reader, layout, threads);
        int workers = (int)Math.Clamp(loader.ChunkCount, 1, Math.Min(threads, MaxThreads));
        Workers.Run(workers, () => loader.Work(reopen));
        if (loader._failed || loader._next.Row < header.Count)
            return null;

        reader.SkipRecords(loader._next.Offset);
        return new(layout, header.ContextWidth, loader._contexts, loader._rows)
        {
            CentralPosition = header.CentralPosition,
        };
    }

    private void Work(Func<Input> reopen)
    {
        try
        {
            using Input input = reopen();
            byte[] buffer = GC.AllocateUninitializedArray<byte>(ChunkBytes + _records.MaxBytes);
            while (!_failed && Interlocked.Increment(ref _chunksClaimed) - 1 is long chunk && chunk < ChunkCount)
            {
                long start = _extent.Start + (chunk * ChunkBytes);
                input.MoveTo(start);
                int length = input.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
                if (!TryLoadChunk(chunk, start, buffer.AsSpan(0, length)))
                    _failed = true;
            }
        }
        catch (KlTreeException)
        {
            // The reader meets the same failure again, and reports it.
            _failed = true;
        }
    }

    private bool TryLoadChunk(long chunk, long start, ReadOnlySpan<byte> bytes)
    {
        for (var spinner = default(SpinWait); Volatile.Read(ref _chunksScanned) != chunk; spinner.SpinOnce(-1))
        {
            if (_failed)
                return false;
        }

        (long offset, int firstRow) = _next;
        int endRow = firstRow;
        long end = offset - start;
        for (; endRow < _rows.Count && end < ChunkBytes; endRow++)
        {
            int length = end < bytes.Length ? _records.LengthOf(bytes[(int)end..]) : 0;
            if (length == 0)
                return false;
            end += length;
        }

        _next = (start + end, endRow);
        Volatile.Write(ref _chunksScanned, chunk + 1);
        return endRow == firstRow || TryCopy(bytes[(int)(offset - start)..], firstRow, endRow);
    }

    private bool TryCopy(ReadOnlySpan<byte> bytes, int firstRow, int endRow)
    {
        for (int row = firstRow; row < endRow; row++)
        {
            int length = _records.LengthOf(bytes);
            Span<int> context = _contexts.AsSpan(row * _stride, _stride);
            if (!_records.TryParse(bytes[..length], context, out SumsView sums) || sums.FindFault() is not null)
                return false;
            sums.CopyTo(_layout, _rows[row]);
            bytes = bytes[length..];
        }

        return true;
    }
}
