namespace KaldiKlTree.Core.Statistics;

/// <summary>Statistics pooled into numbered groups, such as the leaves of a tree or the central phones.</summary>
internal sealed class GroupSums
{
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
        for (int row = 0; row < statistics.Count; row++)
        {
            if (groupOf(statistics.ContextOf(row)) is >= 0 and int group)
                statistics.AddTo(row, sums.Extend(group, contexts: 1));
        }

        return sums;
    }

    /// <summary>Counts more contexts into a group, and returns the row to add their sums to.</summary>
    public Span<double> Extend(int group, int contexts)
    {
        _contexts[group] += contexts;
        return _rows[group] ??= new double[Layout.RowLength];
    }
}
