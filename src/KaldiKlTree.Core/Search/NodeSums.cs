using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// A node's statistics pooled by value for every key, in one pass over its rows. It is scratch memory of one thread.
/// </summary>
internal sealed class NodeSums
{
    /// <summary>The places of so many rows are looked up before any of them is added.</summary>
    private const int BlockRows = 256;

    /// <summary>A row is fetched from memory while the one so far before it is added.</summary>
    private const int PrefetchDistance = 3;

    private readonly StatisticsTable _statistics;
    private readonly ValueSums[] _keys;
    private readonly List<ValueSums> _usableKeys = [];
    private readonly ArraySegment<double> _total;

    public NodeSums(StatisticsTable statistics, QuestionPlan[] plans)
    {
        _statistics = statistics;
        _keys = [.. plans.Select(plan => new ValueSums(plan, statistics.Layout.RowLength))];
        _total = Rows.AllocateAligned(statistics.Layout.RowLength);
    }

    /// <summary>The keys that can be asked about: every context has them, and not all have the same value.</summary>
    public ReadOnlySpan<ValueSums> Keys => CollectionsMarshal.AsSpan(_usableKeys);

    /// <summary>The sums of the whole node, if it has any <see cref="Keys"/>.</summary>
    public ReadOnlySpan<double> Total => _total;

    /// <param name="rows">The node's rows of the table, ascending.</param>
    public void Pool(ReadOnlySpan<int> rows)
    {
        FindUsableKeys(rows);
        if (_usableKeys.Count == 0)
            return;

        for (int start = 0; start < rows.Length; start += BlockRows)
        {
            ReadOnlySpan<int> block = rows.Slice(start, Math.Min(BlockRows, rows.Length - start));
            foreach (ValueSums key in Keys)
                key.Locate(_statistics, block);
            if (_statistics.DenseRows is { } dense)
                AddDense(dense, block);
            else
                AddSparse(block);
        }

        _usableKeys.MinBy(key => key.Present.Count)!.Total(_total);
    }

    private void FindUsableKeys(ReadOnlySpan<int> rows)
    {
        _usableKeys.Clear();
        var usable = KeySet.UsableAt(_statistics, rows);
        foreach (ValueSums key in _keys)
        {
            if (usable.Contains(key.Plan.Key))
            {
                key.Clear();
                _usableKeys.Add(key);
            }
        }
    }

    /// <summary>Each row is loaded once for two or three keys, since the loads cost as much as the additions.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddDense(RowStore source, ReadOnlySpan<int> rows)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            if (i + PrefetchDistance < rows.Length)
                Rows.Prefetch(source[rows[i + PrefetchDistance]]);

            ReadOnlySpan<double> row = source[rows[i]];
            ReadOnlySpan<ValueSums> keys = Keys;
            for (; keys.Length is 2 or > 3; keys = keys[2..])
                Rows.AddToEach(row, keys[0].SumsFor(i), keys[1].SumsFor(i));
            if (keys.Length == 3)
                Rows.AddToEach(row, keys[0].SumsFor(i), keys[1].SumsFor(i), keys[2].SumsFor(i));
            else if (keys.Length == 1)
                Rows.Add(keys[0].SumsFor(i), row, keys[0].SumsFor(i));
        }
    }

    private void AddSparse(ReadOnlySpan<int> rows)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            foreach (ValueSums key in Keys)
                _statistics.AddTo(rows[i], key.SumsFor(i));
        }
    }
}
