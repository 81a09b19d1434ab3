using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// The baseline without questions: seen contexts are tied bottom up, least loss first. It cannot assign a cluster to an
/// unseen context.
/// </summary>
internal static class StateClusterer
{
    /// <summary>
    /// The cluster of each row, numbered in order of first appearance. Only contexts of the same phone and pdf class
    /// are tied, unless fewer clusters are wanted than there are such states.
    /// </summary>
    public static int[] Cluster(
        StatisticsTable statistics, int centralPosition, Criterion criterion, int clusters, ParallelOptions parallel)
    {
        int[][] states =
        [
            .. from row in Enumerable.Range(0, statistics.Count)
               let phone = Context.ValueOf(statistics.ContextOf(row), centralPosition)
               let pdfClass = Context.ValueOf(statistics.ContextOf(row), Context.PdfClassKey)
               group row by (phone, pdfClass) into rows
               select rows.ToArray(),
        ];

        // A point is the rows that start out together, and a group the points that may be merged.
        int[][][] groups = clusters < states.Length ? [states] : [.. states.Select(rows => rows.Chunk(1).ToArray())];
        foreach (int[][] points in groups)
            MergeGroup.CheckSize(
                points.Length, $"accumulate with a smaller {Setting.ContextWidth.Name}, or use build-tree");

        double[] SumOf(int[] rows)
        {
            double[] sums = new double[statistics.Layout.RowLength];
            statistics.AddTo(rows, sums);
            return sums;
        }

        var merger = new BottomUpMerger(criterion, groups.Select(points => points.Select(SumOf)), parallel);
        merger.MergeDownTo(clusters);

        var clusterOf = new (MergeGroup, int)[statistics.Count];
        foreach ((int[][] points, MergeGroup group) in groups.Zip(merger.Groups))
        {
            foreach ((int[] rows, int cluster) in points.Zip(group.Assignments()))
                Array.ForEach(rows, row => clusterOf[row] = (group, cluster));
        }

        var ids = clusterOf.Distinct().Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return [.. clusterOf.Select(cluster => ids[cluster])];
    }
}
