using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>Takes one record. Its context and sums are valid only during the call.</summary>
internal delegate void RecordHandler(int row, long offset, ReadOnlySpan<int> context, SumsView sums);

/// <summary>
/// One thread's part of a <see cref="RecordScan"/>: a piece of the file that fits its cache, and the records that start
/// in that piece.
/// </summary>
internal sealed class RecordChunk
{
    public const int Bytes = 1 << 18;

    private readonly BinaryRecords _records;
    private readonly int _stride;
    private readonly byte[] _buffer;

    /// <summary>Where each record starts in the buffer, and where the last one ends.</summary>
    private readonly int[] _starts;

    private readonly int[] _contexts;
    private long _offset;
    private int _length, _firstRow, _count;

    public RecordChunk(BinaryRecords records, int contextWidth)
    {
        int maxRecords = (Bytes / records.MinBytes) + 1;
        _records = records;
        _stride = contextWidth + 1;
        _buffer = GC.AllocateUninitializedArray<byte>(Bytes + records.MaxBytes);
        _starts = new int[maxRecords + 1];
        _contexts = new int[maxRecords * _stride];
    }

    public void Read(Input file, long offset)
    {
        _offset = offset;
        file.MoveTo(offset);
        _length = file.ReadAtLeast(_buffer, _buffer.Length, throwOnEndOfStream: false);
    }

    /// <summary>Finds where the records start. False if one of them is not whole, or not in the usual form.</summary>
    /// <param name="next">The first record that no earlier chunk has. It is moved past those of this chunk.</param>
    /// <param name="rows">The number of records in the file.</param>
    public bool TryDivide(ref (long Offset, int Row) next, int rows)
    {
        ReadOnlySpan<byte> bytes = _buffer.AsSpan(0, _length);
        long end = next.Offset - _offset;
        int count = 0;
        for (; count < rows - next.Row && end < Bytes; count++)
        {
            int length = end < bytes.Length ? _records.LengthOf(bytes[(int)end..]) : 0;
            if (length == 0)
                return false;
            _starts[count] = (int)end;
            end += length;
        }

        _starts[count] = (int)end;
        (_firstRow, _count) = (next.Row, count);
        next = (_offset + end, next.Row + count);
        return true;
    }

    /// <summary>Parses the records. False if one of them is not valid, or not in the usual form.</summary>
    public bool TryParse()
    {
        for (int i = 0; i < _count; i++)
        {
            if (!_records.TryParse(RecordAt(i), ContextAt(i), out SumsView sums) || sums.FindFault() is not null)
                return false;
        }

        return true;
    }

    public void HandOver(RecordHandler handle)
    {
        for (int i = 0; i < _count; i++)
            handle(_firstRow + i, _offset + _starts[i], ContextAt(i), _records.SumsOf(RecordAt(i)));
    }

    private ReadOnlySpan<byte> RecordAt(int i) => _buffer.AsSpan(_starts[i], _starts[i + 1] - _starts[i]);

    private Span<int> ContextAt(int i) => _contexts.AsSpan(i * _stride, _stride);
}
