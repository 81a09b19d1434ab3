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

    /// <summary>The rows of a node with fewer sums are probably still in the cache from its parent.</summary>
    private const int MinSumsToPrefetch = 1 << 14;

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

        bool prefetch = (long)rows.Length * _total.Count >= MinSumsToPrefetch;
        for (int start = 0; start < rows.Length; start += BlockRows)
        {
            ReadOnlySpan<int> block = rows.Slice(start, Math.Min(BlockRows, rows.Length - start));
            foreach (ValueSums key in Keys)
                key.Locate(_statistics, block);
            if (_statistics.DenseRows is { } dense)
                AddDense(dense, block, prefetch);
            else
                AddSparse(block);
        }

        ValueSums fewestValues = Keys[0];
        foreach (ValueSums key in Keys)
            fewestValues = key.Present.Length < fewestValues.Present.Length ? key : fewestValues;
        fewestValues.Total(_total);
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
    private void AddDense(RowStore source, ReadOnlySpan<int> rows, bool prefetch)
    {
        ReadOnlySpan<ValueSums> keys = Keys;
        for (; keys.Length is 2 or > 3; keys = keys[2..], prefetch = false)
            Add(source, rows, prefetch, keys[0].Located, keys[1].Located);
        if (keys.Length == 3)
            Add(source, rows, prefetch, keys[0].Located, keys[1].Located, keys[2].Located);
        else if (keys.Length == 1)
            AddToOne(rows, keys[0].Located);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Add(RowStore source, ReadOnlySpan<int> rows, bool prefetch, LocatedSums a, LocatedSums b)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            ReadOnlySpan<double> row = Fetch(source, rows, i, prefetch);
            Rows.AddToEach(row, a.For(i, row.Length), b.For(i, row.Length));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Add(
        RowStore source, ReadOnlySpan<int> rows, bool prefetch, LocatedSums a, LocatedSums b, LocatedSums c)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            ReadOnlySpan<double> row = Fetch(source, rows, i, prefetch);
            Rows.AddToEach(row, a.For(i, row.Length), b.For(i, row.Length), c.For(i, row.Length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<double> Fetch(RowStore source, ReadOnlySpan<int> rows, int i, bool prefetch)
    {
        if (prefetch && i + PrefetchDistance < rows.Length)
            Rows.Prefetch<double>(source[rows[i + PrefetchDistance]]);
        return source[rows[i]];
    }

    private void AddSparse(ReadOnlySpan<int> rows)
    {
        foreach (ValueSums key in Keys)
            AddToOne(rows, key.Located);
    }

    private void AddToOne(ReadOnlySpan<int> rows, LocatedSums sums)
    {
        for (int i = 0; i < rows.Length; i++)
            _statistics.AddTo(rows[i], sums.For(i, _total.Count));
    }
}
