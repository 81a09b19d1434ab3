using System.Numerics;
using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// Rows of equal length, end to end in a few large blocks: it grows without copying, and is not bound by the length
/// of one array. Different rows may be written from different threads.
/// </summary>
internal sealed class RowStore
{
    private const int BlockValues = 1 << 21;

    private readonly int _shift;
    private double[][] _blocks = [];

    public RowStore(int rowLength)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rowLength);
        RowLength = rowLength;
        _shift = BitOperations.Log2((uint)Math.Max(1, BlockValues / rowLength));
    }

    public int RowLength { get; }

    public int Count { get; private set; }

    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _blocks[row >> _shift].AsSpan((row & ((1 << _shift) - 1)) * RowLength, RowLength);
    }

    /// <summary>Appends a row of zeros and returns its index.</summary>
    public int Add()
    {
        int row = AddUninitialized(1);
        this[row].Clear();
        return row;
    }

    /// <summary>Appends rows that the caller will fill, and returns the index of the first.</summary>
    public int AddUninitialized(int rows)
    {
        int first = Count;
        Count = checked(Count + rows);
        int had = _blocks.Length, needed = (int)(((long)Count + (1 << _shift) - 1) >> _shift);
        if (needed > had)
        {
            Array.Resize(ref _blocks, needed);
            for (int block = had; block < needed; block++)
                _blocks[block] = GC.AllocateUninitializedArray<double>(RowLength << _shift, pinned: true);
        }

        return first;
    }
}
