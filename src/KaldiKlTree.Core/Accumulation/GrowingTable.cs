using System.Diagnostics;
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

    public StatisticsLayout Layout => layout;

    public int Count => _contexts.Count;

    /// <summary>Finds the row of a context, adding a row of zeros if the context is new.</summary>
    public int RowOf(ReadOnlySpan<int> context)
    {
        int count = Count, row = IndexOf(context);
        if (row < count)
            return row;

        if (layout.IsSparse)
            _sparse.Add(new ContextSums(layout));
        else
            _dense.Add();
        return row;
    }

    /// <summary>Prefetches what <see cref="RowOf"/> will compare a context with.</summary>
    public void Prefetch(ReadOnlySpan<int> context)
    {
        if (Count > 0)
            Rows.Prefetch(_contexts[Math.Max(0, _slots[FirstSlotOf(context)] - 1)]);
    }

    /// <inheritdoc cref="RowStore.ProvideAhead"/>
    public void ProvideAhead() => _dense.ProvideAhead();

    public Span<double> DenseRow(int row) => _dense[row];

    /// <summary>Prefetches a row that is about to be updated.</summary>
    public void Prefetch(int row)
    {
        if (!layout.IsSparse)
            Rows.Prefetch<double>(_dense[row]);
    }

    public void Add(int row, SumsView sums)
    {
        if (layout.IsSparse)
            _sparse[row]!.Add(sums);
        else
            sums.AddTo(layout, _dense[row]);
    }

    /// <summary>Adds all rows of another dense table.</summary>
    public void Add(GrowingTable other, ParallelOptions parallel)
    {
        const int RowsInTask = 64;
        Debug.Assert(other.Layout == layout && !layout.IsSparse, "Both tables have the same dense rows.");

        int oldCount = Count;
        int[] targets = [.. Enumerable.Range(0, other.Count).Select(row => IndexOf(other._contexts[row]))];
        _dense.AddUninitialized(Count - oldCount);
        Workers.For((targets.Length + RowsInTask - 1) / RowsInTask, parallel, task =>
        {
            for (int row = task * RowsInTask; row < Math.Min(targets.Length, (task + 1) * RowsInTask); row++)
            {
                Span<double> sum = _dense[targets[row]];
                if (targets[row] < oldCount)
                    Rows.Add(sum, other._dense[row], sum);
                else
                    other._dense[row].CopyTo(sum);
            }
        });
    }

    /// <summary>Removes all contexts, and keeps the memory of dense rows for the next ones.</summary>
    public void Clear()
    {
        _contexts.Clear();
        _dense.Clear();
        _sparse.Clear();
        Array.Clear(_slots);
    }

    /// <summary>The dense rows in the order in which they came. The table is valid until this one changes.</summary>
    public StatisticsTable View() =>
        new(layout, window.Width, _contexts.ToArray(), _dense) { CentralPosition = window.CentralPosition };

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

    /// <summary>The number of a context, which is listed if it is new. The caller then adds its row.</summary>
    private int IndexOf(ReadOnlySpan<int> context)
    {
        ref int slot = ref SlotOf(context);
        if (slot > 0)
            return slot - 1;

        _contexts.Add(context);
        slot = _contexts.Count;
        if (2 * _contexts.Count > _slots.Length)
            Rehash();
        return _contexts.Count - 1;
    }

    private int FirstSlotOf(ReadOnlySpan<int> context)
    {
        uint hash = 0;
        foreach (int value in context)
            hash = BitOperations.Crc32C(hash, (uint)value);
        return (int)hash & (_slots.Length - 1);
    }

    private ref int SlotOf(ReadOnlySpan<int> context)
    {
        for (int slot = FirstSlotOf(context); ; slot = (slot + 1) & (_slots.Length - 1))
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
