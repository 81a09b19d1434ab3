using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Statistics;

/// <summary>Statistics pooled into numbered groups, such as the leaves of a tree or the central phones.</summary>
internal sealed class GroupSums
{
    /// <summary>Stored rows are read in blocks of about so many sums, which fit into the cache.</summary>
    private const int BlockValues = 1 << 14;

    private double[]?[] _rows;
    private int[] _contexts;

    public GroupSums(StatisticsLayout layout, int groups)
    {
        Layout = layout;
        _rows = new double[groups][];
        _contexts = new int[groups];
    }

    public StatisticsLayout Layout { get; }

    public int Count => _rows.Length;

    /// <summary>The group's dense row, or null if no context belongs to it.</summary>
    public double[]? this[int group] => _rows[group];

    public int ContextsIn(int group) => _contexts[group];

    public double FramesIn(int group) => _rows[group]?[^1] ?? 0;

    /// <summary>
    /// Pools a table, each group in the table's order as Kaldi does. A context whose group is negative is left out.
    /// </summary>
    /// <param name="statistics">The table.</param>
    /// <param name="groups">The number of groups.</param>
    /// <param name="groupOf">The group of a context.</param>
    /// <param name="parallel">Each thread takes a range of the groups. Without it, there is one thread.</param>
    public static GroupSums Of(
        StatisticsTable statistics, int groups, Func<ReadOnlySpan<int>, int> groupOf, ParallelOptions? parallel = null)
    {
        parallel ??= new ParallelOptions { MaxDegreeOfParallelism = 1 };
        int parts = Math.Max(1, parallel.MaxDegreeOfParallelism), groupsInPart = (groups + parts - 1) / parts;
        List<(int Row, int Group)>[] members = [.. Enumerable.Range(0, parts).Select(_ => new List<(int, int)>())];
        for (int row = 0; row < statistics.Count; row++)
        {
            if (groupOf(statistics.ContextOf(row)) is >= 0 and int group)
                members[group / groupsInPart].Add((row, group));
        }

        var sums = new GroupSums(statistics.Layout, groups);
        Workers.For(parts, parallel, part => sums.Add(statistics, CollectionsMarshal.AsSpan(members[part])));
        return sums;
    }

    /// <summary>Adds rows to their groups, in order. Threads may call it at once for different groups.</summary>
    /// <param name="statistics">The table.</param>
    /// <param name="members">Some of its rows, ascending, each with its group.</param>
    public void Add(StatisticsTable statistics, ReadOnlySpan<(int Row, int Group)> members)
    {
        if (statistics.StoredRows is not { } stored)
        {
            foreach ((int row, int group) in members)
                statistics.AddTo(row, Extend(group, contexts: 1));
            return;
        }

        using IRowReader reader = stored.Open();
        int[] rows = new int[Math.Max(1, BlockValues / Layout.RowLength)];
        var block = RowStore.Uninitialized(Layout.RowLength, rows.Length);
        for (int start = 0; start < members.Length; start += rows.Length)
        {
            ReadOnlySpan<(int Row, int Group)> some = members[start..Math.Min(start + rows.Length, members.Length)];
            for (int i = 0; i < some.Length; i++)
                rows[i] = some[i].Row;
            reader.Read(rows.AsSpan(0, some.Length), block, first: 0);
            for (int i = 0; i < some.Length; i++)
            {
                Span<double> sum = Extend(some[i].Group, contexts: 1);
                Rows.Add(sum, block[i], sum);
            }
        }
    }

    /// <summary>Adds empty groups until there are at least so many.</summary>
    public void EnsureCount(int groups)
    {
        if (groups <= Count)
            return;

        Array.Resize(ref _rows, Math.Max(groups, 2 * Count));
        Array.Resize(ref _contexts, Count);
    }

    /// <summary>Gives an empty group a row that is already summed. The row is shared, and not copied.</summary>
    public void Set(int group, PooledRow sums) => (_rows[group], _contexts[group]) = sums;

    /// <summary>Counts more contexts into a group, and returns the row to add their sums to.</summary>
    public Span<double> Extend(int group, int contexts)
    {
        _contexts[group] += contexts;
        return _rows[group] ??= new double[Layout.RowLength];
    }
}
