using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>Pools a table by the leaves of a growth. Each leaf is summed in the table's order, as Kaldi does.</summary>
internal static class LeafSums
{
    /// <param name="growth">The splits.</param>
    /// <param name="statistics">The table.</param>
    /// <param name="partitionByRoot">Sorts its rows into the roots. It is called only if some are needed.</param>
    /// <param name="parallel">The threads, and cancellation.</param>
    public static GroupSums Of(
        Growth growth, StatisticsTable statistics, Func<RowPartition> partitionByRoot, ParallelOptions parallel)
    {
        var sums = new GroupSums(statistics.Layout, growth.Leaves);
        PooledRow?[] kept = KeptSums(growth, statistics);
        foreach ((int leaf, PooledRow? row) in kept.Index())
        {
            if (row is { Contexts: > 0 } known)
                sums.Set(leaf, known);
        }

        int[] missing = [.. Enumerable.Range(0, growth.Leaves).Where(leaf => kept[leaf] is null)];
        if (missing.Length == 0)
            return sums;

        RowPartition partition = partitionByRoot();
        Range[] rowsOf = RowsOfLeaves(growth, missing, partition, parallel);
        if (statistics.StoredRows is not null)
        {
            // A leaf's rows are scattered over the file, but a root's lie in long runs, so each root is read in order.
            IGrouping<int, int>[] roots = [.. missing.GroupBy(growth.RootOf)];
            Workers.For(roots.Length, parallel, root => sums.Add(statistics, Members(roots[root], rowsOf, partition)));
            return sums;
        }

        Workers.For(growth.Leaves, parallel, leaf =>
        {
            if (partition[rowsOf[leaf]] is { IsEmpty: false } rows)
                statistics.AddTo(rows, sums.Extend(leaf, rows.Length));
        });
        return sums;
    }

    /// <summary>For each leaf, the sums that were kept when it was made, if they are of this table.</summary>
    private static PooledRow?[] KeptSums(Growth growth, StatisticsTable statistics)
    {
        var kept = new PooledRow?[growth.Leaves];
        foreach ((int i, Split split) in growth.Splits.Index())
        {
            ChildSums? children = split.ChildSums?.Source == statistics.StoredRows ? split.ChildSums : null;
            kept[split.Leaf] = children?.Yes;
            kept[growth.Roots + i] = children?.No;
        }

        return kept;
    }

    /// <summary>Divides the roots as far as is needed to find the rows of the wanted leaves.</summary>
    private static Range[] RowsOfLeaves(Growth growth, int[] wanted, RowPartition partition, ParallelOptions parallel)
    {
        bool[] leadsToWanted = new bool[growth.Leaves];
        Array.ForEach(wanted, leaf => leadsToWanted[leaf] = true);
        var needed = new Stack<int>();
        for (int i = growth.Splits.Count - 1; i >= 0; i--)
        {
            int yes = growth.Splits[i].Leaf;
            leadsToWanted[yes] |= leadsToWanted[growth.Roots + i];
            if (leadsToWanted[yes])
                needed.Push(i);
        }

        Range[] rowsOf = [.. partition.Leaves, .. new Range[growth.Splits.Count]];
        IGrouping<int, int>[] byRoot = [.. needed.GroupBy(i => growth.Splits[i].Root)];
        Workers.For(byRoot.Length, parallel, root =>
        {
            foreach (int i in byRoot[root])
            {
                Split split = growth.Splits[i];
                int yes = split.Leaf, no = growth.Roots + i;
                (rowsOf[yes], rowsOf[no]) =
                    partition.Divide(partition.Statistics, rowsOf[yes], split.Key, split.YesValues);
            }
        });
        return rowsOf;
    }

    /// <summary>The rows of some leaves, ascending, each with its leaf.</summary>
    private static (int Row, int Leaf)[] Members(IEnumerable<int> leaves, Range[] rowsOf, RowPartition partition)
    {
        List<(int Row, int Leaf)> members = [];
        foreach (int leaf in leaves)
        {
            foreach (int row in partition[rowsOf[leaf]])
                members.Add((row, leaf));
        }

        (int Row, int Leaf)[] sorted = [.. members];
        Array.Sort(Array.ConvertAll(sorted, member => member.Row), sorted);
        return sorted;
    }
}
