using System.Numerics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>The sums so far, with a row for each context seen, found through an open-addressed hash table.</summary>
internal sealed class GrowingTable(StatisticsLayout layout, ContextWindow window)
{
    private readonly ContextList _contexts = new(window.Width);
    private readonly RowStore _dense = new(layout.RowLength);
    private readonly List<ContextSums?> _sparse = [];

    // Each slot holds a row index plus 1, or 0 if it is free. At most half of the slots are in use.
    private int[] _slots = new int[1 << 10];

    /// <summary>Finds the row of a context, adding a row of zeros if the context is new.</summary>
    public int RowOf(ReadOnlySpan<int> context)
    {
        ref int slot = ref SlotOf(context);
        if (slot > 0)
            return slot - 1;

        _contexts.Add(context);
        slot = _contexts.Count;
        if (layout.IsSparse)
            _sparse.Add(new ContextSums(layout));
        else
            _dense.Add();
        if (2 * _contexts.Count > _slots.Length)
            Rehash();
        return _contexts.Count - 1;
    }

    public Span<double> DenseRow(int row) => _dense[row];

    /// <summary>Prefetches a row that is about to be updated.</summary>
    public void Prefetch(int row)
    {
        if (!layout.IsSparse)
            Rows.Prefetch(_dense[row]);
    }

    public void Add(int row, SumsView sums)
    {
        if (layout.IsSparse)
        {
            _sparse[row]!.Add(sums);
            return;
        }

        Span<double> values = _dense[row], first = layout.FirstOf(values), second = layout.SecondOf(values);
        Rows.Add(first, sums.First, first);
        Rows.Add(second, sums.Second, second);
        values[^1] += sums.Frames;
    }

    /// <summary>Moves the rows, without copying them, into a table sorted in Kaldi's order.</summary>
    /// <param name="dimension">The final dimension, which for sparse posteriors is known only now.</param>
    public StatisticsTable ToTable(int dimension)
    {
        int[] order = Context.SortedOrder(_contexts.Count, row => _contexts[row]), contexts = _contexts.Gather(order);
        if (!layout.IsSparse)
        {
            _dense.Reorder(order);
            return new(layout, window.Width, contexts, _dense) { CentralPosition = window.CentralPosition };
        }

        var rows = new SparseRow[order.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = _sparse[order[i]]!.View().ToSparseRow(layout.Moments);
            _sparse[order[i]] = null;
        }
        return new(layout with { Dimension = dimension }, window.Width, contexts, rows)
        {
            CentralPosition = window.CentralPosition,
        };
    }

    private ref int SlotOf(ReadOnlySpan<int> context)
    {
        uint hash = 0;
        foreach (int value in context)
            hash = BitOperations.Crc32C(hash, (uint)value);

        for (int mask = _slots.Length - 1, slot = (int)hash & mask; ; slot = (slot + 1) & mask)
        {
            if (_slots[slot] == 0 || _contexts[_slots[slot] - 1].SequenceEqual(context))
                return ref _slots[slot];
        }
    }

    private void Rehash()
    {
        _slots = new int[2 * _slots.Length];
        for (int row = 0; row < _contexts.Count; row++)
            SlotOf(_contexts[row]) = row + 1;
    }
}
