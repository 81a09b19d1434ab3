using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// Rows of equal length, end to end in a few large blocks: it grows without copying, and is not bound by the length
/// of one array. Different rows may be written from different threads.
/// </summary>
internal sealed class RowStore
{
    private const int FixedBlockValues = 1 << 28;

    /// <summary>
    /// Large blocks get huge pages, but the unused end of each store's last block counts against the heap's limit. So a
    /// block takes at most 32 MB, and at most a sixty-fourth of the heap.
    /// </summary>
    private static readonly int GrowingBlockValues =
        (int)Math.Min(1 << 22, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 64 / sizeof(double));

    private readonly int _shift;
    private readonly int _capacity;
    private double[][] _blocks = [];

    /// <summary>The rows before this one have their memory, or have been asked for it.</summary>
    private int _provided;

    /// <summary>An empty store that can grow.</summary>
    public RowStore(int rowLength)
        : this(rowLength, GrowingBlockValues, int.MaxValue)
    {
    }

    private RowStore(int rowLength, int blockValues, int capacity)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rowLength);
        RowLength = rowLength;
        _capacity = capacity;
        _shift = BitOperations.Log2((uint)Math.Max(1, blockValues / rowLength));
    }

    public int RowLength { get; }

    public int Count { get; private set; }

    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _blocks[row >> _shift].AsSpan((row & ((1 << _shift) - 1)) * RowLength, RowLength);
    }

    /// <summary>
    /// A store of exactly the given number of rows, which the caller will fill on <paramref name="threads"/> threads.
    /// </summary>
    public static RowStore Uninitialized(int rowLength, int rows, int threads = 1)
    {
        var store = new RowStore(rowLength, FixedBlockValues, rows);
        try
        {
            store.AddUninitialized(rows);
        }
        catch (OutOfMemoryException)
        {
            throw new TableTooLargeException((long)rows * rowLength * sizeof(double));
        }

        foreach (double[] block in threads > 1 ? store._blocks : [])
            HugePages.Touch(block, threads);
        return store;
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
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows, _capacity - Count);
        int first = Count;
        Count += rows;
        int allocated = _blocks.Length, needed = (int)(((long)Count + (1 << _shift) - 1) >> _shift);
        if (needed > allocated)
        {
            Array.Resize(ref _blocks, needed);
            for (int block = allocated; block < needed; block++)
            {
                int blockRows = Math.Min(1 << _shift, _capacity - (block << _shift));
                _blocks[block] = HugePages.AllocateUninitialized<double>(blockRows * RowLength);
            }
        }

        return first;
    }

    /// <summary>
    /// Has the system provide the memory of the next rows, which is slow, so that the thread that adds them need not
    /// wait for it. Any thread may call it at any time.
    /// </summary>
    public void ProvideAhead()
    {
        int rowsInPage = Math.Max(1, HugePages.PageBytes / sizeof(double) / RowLength);
        int count = Count, provided = _provided, first = Math.Max(provided, count), block = first >> _shift;
        double[]?[] blocks = _blocks;
        if (count < rowsInPage / 2 || first - count > rowsInPage || block >= blocks.Length)
            return;

        int end = (int)Math.Min((long)first + rowsInPage, (block + 1L) << _shift);
        if (blocks[block] is { } values && Interlocked.CompareExchange(ref _provided, end, provided) == provided)
        {
            Span<double> rest = values.AsSpan((first & ((1 << _shift) - 1)) * RowLength);
            HugePages.Provide(rest[..Math.Min(rest.Length, (end - first) * RowLength)]);
        }
    }

    /// <summary>Removes all rows, and keeps their memory for the next ones.</summary>
    public void Clear() => Count = 0;

    /// <summary>Moves row <c>order[i]</c> to place i, with one spare row, by following each cycle.</summary>
    public void Reorder(ReadOnlySpan<int> order)
    {
        Debug.Assert(order.Length == Count, "The order is a permutation of all rows.");
        bool[] placed = new bool[Count];
        double[] spare = new double[RowLength];
        for (int start = 0; start < Count; start++)
        {
            if (placed[start] || order[start] == start)
                continue;

            this[start].CopyTo(spare);
            for (int row = start; !placed[row]; row = order[row])
            {
                (order[row] == start ? spare : this[order[row]]).CopyTo(this[row]);
                placed[row] = true;
            }
        }
    }
}
