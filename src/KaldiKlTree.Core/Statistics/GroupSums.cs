using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Statistics;

/// <summary>Statistics pooled into numbered groups, such as the leaves of a tree or the central phones.</summary>
internal sealed class GroupSums
{
    /// <summary>Stored rows are read in blocks of about so many sums, which fit into the cache.</summary>
    private const int BlockValues = 1 << 13;

    private readonly double[]?[] _rows;
    private readonly int[] _contexts;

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
    public static GroupSums Of(StatisticsTable statistics, int groups, Func<ReadOnlySpan<int>, int> groupOf)
    {
        var sums = new GroupSums(statistics.Layout, groups);
        int[] groupOfRow = new int[statistics.Count];
        List<int> rows = [];
        for (int row = 0; row < statistics.Count; row++)
        {
            groupOfRow[row] = groupOf(statistics.ContextOf(row));
            if (groupOfRow[row] >= 0)
                rows.Add(row);
        }

        sums.Add(statistics, CollectionsMarshal.AsSpan(rows), groupOfRow);
        return sums;
    }

    /// <summary>Adds rows to their groups, in order. Threads may call it at once for different groups.</summary>
    /// <param name="statistics">The table.</param>
    /// <param name="rows">Its rows, ascending.</param>
    /// <param name="groupOfRow">The group of each row of the table.</param>
    public void Add(StatisticsTable statistics, ReadOnlySpan<int> rows, int[] groupOfRow)
    {
        if (statistics.StoredRows is not { } stored)
        {
            foreach (int row in rows)
                statistics.AddTo(row, Extend(groupOfRow[row], contexts: 1));
            return;
        }

        using IRowReader reader = stored.Open();
        var block = RowStore.Uninitialized(Layout.RowLength, Math.Max(1, BlockValues / Layout.RowLength));
        for (int start = 0; start < rows.Length; start += block.Count)
        {
            ReadOnlySpan<int> some = rows.Slice(start, Math.Min(block.Count, rows.Length - start));
            reader.Read(some, block, first: 0);
            for (int i = 0; i < some.Length; i++)
            {
                Span<double> sum = Extend(groupOfRow[some[i]], contexts: 1);
                Rows.Add(sum, block[i], sum);
            }
        }
    }

    /// <summary>Counts more contexts into a group, and returns the row to add their sums to.</summary>
    public Span<double> Extend(int group, int contexts)
    {
        _contexts[group] += contexts;
        return _rows[group] ??= new double[Layout.RowLength];
    }
}
