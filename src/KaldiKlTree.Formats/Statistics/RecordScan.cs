using KaldiKlTree.Core;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>Takes the sums of one record, which are valid only during the call. Calls come from any thread.</summary>
internal delegate void RecordHandler(int row, long offset, SumsView sums);

/// <summary>
/// Checks the records of a plain binary file on all threads. Each thread reads a chunk into a buffer that fits its
/// cache, and parses the records that start in it. Records differ in length, so the offset of a chunk's first record is
/// known only once the lengths in the previous chunk have been added up; that is the only serial step.
/// </summary>
internal sealed class RecordScan
{
    private const int ChunkBytes = 1 << 18;

    // With more threads the serial step is the bottleneck, and the extra threads would only spin.
    private const int MaxThreads = 16;

    private readonly StatisticsReader _reader;
    private readonly RecordHandler _handle;
    private readonly BinaryRecords _records;
    private readonly (long Start, long End) _extent;
    private readonly int _count, _stride;
    private long _chunksClaimed;
    private long _chunksScanned;
    private (long Offset, int Row) _next;
    private volatile bool _failed;

    /// <param name="reader">A file that passed <see cref="CanRead"/>, of which no record has been read.</param>
    /// <param name="handle">Called once for each record.</param>
    public RecordScan(StatisticsReader reader, RecordHandler handle)
    {
        _reader = reader;
        _handle = handle;
        _records = reader.Records!;
        _extent = reader.Extent!.Value;
        _count = reader.Header.Count;
        _stride = reader.Header.ContextWidth + 1;
        _next = (_extent.Start, 0);
        Contexts = HugePages.AllocateUninitialized<int>(_count * _stride);
    }

    /// <summary>The contexts end to end, after a run that succeeded.</summary>
    public int[] Contexts { get; }

    /// <summary>The offset past the last record, after a run that succeeded.</summary>
    public long End => _next.Offset;

    private long ChunkCount => (_extent.End - _extent.Start + ChunkBytes - 1) / ChunkBytes;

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
        if (_failed || _next.Row < _count)
            return false;

        _reader.SkipRecords(End);
        return true;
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
                if (!TryScanChunk(chunk, start, buffer.AsSpan(0, length)))
                    _failed = true;
            }
        }
        catch (KlTreeException)
        {
            // The reader meets the same failure again, and reports it.
            _failed = true;
        }
    }

    private bool TryScanChunk(long chunk, long start, ReadOnlySpan<byte> bytes)
    {
        for (var spinner = default(SpinWait); Volatile.Read(ref _chunksScanned) != chunk; spinner.SpinOnce(-1))
        {
            if (_failed)
                return false;
        }

        (long offset, int firstRow) = _next;
        int endRow = firstRow;
        long end = offset - start;
        for (; endRow < _count && end < ChunkBytes; endRow++)
        {
            int length = end < bytes.Length ? _records.LengthOf(bytes[(int)end..]) : 0;
            if (length == 0)
                return false;
            end += length;
        }

        _next = (start + end, endRow);
        Volatile.Write(ref _chunksScanned, chunk + 1);
        return endRow == firstRow || TryParse(bytes[(int)(offset - start)..], offset, firstRow, endRow);
    }

    private bool TryParse(ReadOnlySpan<byte> bytes, long offset, int firstRow, int endRow)
    {
        for (int row = firstRow; row < endRow; row++)
        {
            int length = _records.LengthOf(bytes);
            Span<int> context = Contexts.AsSpan(row * _stride, _stride);
            if (!_records.TryParse(bytes[..length], context, out SumsView sums) || sums.FindFault() is not null)
                return false;
            _handle(row, offset, sums);
            offset += length;
            bytes = bytes[length..];
        }

        return true;
    }
}
