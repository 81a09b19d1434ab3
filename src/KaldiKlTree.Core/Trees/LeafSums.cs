using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>Pools a table by the leaves of a growth. Each leaf is summed in the table's order, as Kaldi does.</summary>
internal static class LeafSums
{
    /// <param name="growth">The splits.</param>
    /// <param name="partition">The rows of its roots, which are divided further.</param>
    /// <param name="parallel">The threads, and cancellation.</param>
    public static GroupSums Of(Growth growth, RowPartition partition, ParallelOptions parallel)
    {
        StatisticsTable statistics = partition.Statistics;
        var sums = new GroupSums(statistics.Layout, growth.Leaves);
        if (statistics.StoredRows is not null)
        {
            AddStored(sums, growth, partition, parallel);
            return sums;
        }

        Range[] rowsOf = RowsOfLeaves(growth, partition, parallel);
        Workers.For(growth.Leaves, parallel, leaf =>
        {
            if (partition[rowsOf[leaf]] is { IsEmpty: false } rows)
                statistics.AddTo(rows, sums.Extend(leaf, rows.Length));
        });
        return sums;
    }

    private static Range[] RowsOfLeaves(Growth growth, RowPartition partition, ParallelOptions parallel)
    {
        Range[] rowsOf = [.. partition.Leaves, .. new Range[growth.Splits.Count]];
        IGrouping<int, (int, Split)>[] byRoot = [.. growth.Splits.Index().GroupBy(split => split.Item.Root)];
        Workers.For(byRoot.Length, parallel, root =>
        {
            foreach ((int i, Split split) in byRoot[root])
            {
                int yes = split.Leaf, no = growth.Roots + i;
                (rowsOf[yes], rowsOf[no]) =
                    partition.Divide(partition.Statistics, rowsOf[yes], split.Key, split.YesValues);
            }
        });
        return rowsOf;
    }

    /// <summary>
    /// A leaf's rows are scattered over the file, but a root's lie in long runs. So each root is read in order, and
    /// each of its rows is added to the leaf that it belongs to.
    /// </summary>
    private static void AddStored(GroupSums sums, Growth growth, RowPartition partition, ParallelOptions parallel)
    {
        int[][] rowsOfRoot = [.. partition.LeavesByDescendingSize().Select(root => RowsOf(partition.Leaves[root]))];
        int[] leafOfRow = new int[partition.Count];
        foreach ((int leaf, Range rows) in RowsOfLeaves(growth, partition, parallel).Index())
        {
            foreach (int row in partition[rows])
                leafOfRow[row] = leaf;
        }

        Workers.For(
            rowsOfRoot.Length,
            parallel,
            root => sums.Add(partition.Statistics, Array.ConvertAll(rowsOfRoot[root], row => (row, leafOfRow[row]))));

        int[] RowsOf(Range range) => [.. partition[range]];
    }
}
