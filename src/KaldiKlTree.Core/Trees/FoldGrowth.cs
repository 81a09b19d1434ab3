using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>A tree grown on all folds but one, with the effect of each split on the held-out fold.</summary>
/// <param name="Growth">The splits.</param>
/// <param name="HeldOutGains">How much each split lowers the held-out cost. Overfitting makes it negative.</param>
/// <param name="RootCosts">Each root's held-out cost; 0 if it has no training frames, or is another shard's.</param>
/// <param name="RootFrames">The held-out frames behind each of those costs.</param>
internal sealed record FoldGrowth(Growth Growth, double[] HeldOutGains, double[] RootCosts, double[] RootFrames)
{
    public static FoldGrowth Of(TreeBuilder builder, StatisticsTable training, StatisticsTable heldOut)
    {
        Growth growth = builder.Grow(training);
        GroupSums trained = builder.SumLeaves(growth, training), tested = builder.SumLeaves(growth, heldOut);
        double CostOf(int leaf) => trained.FramesIn(leaf) > 0 && tested[leaf] is { } sums
            ? builder.Criterion.Formula.HeldOutCost(trained[leaf], sums)
            : 0;

        double[] costs = new double[growth.Leaves], gains = new double[growth.Splits.Count];
        Workers.For(growth.Leaves, builder.Parallel, leaf => costs[leaf] = CostOf(leaf));

        // Each root's splits are undone from last to first, which pools each leaf back into its parent.
        IGrouping<int, int>[] byRoot = [.. Enumerable.Range(0, gains.Length).GroupBy(i => growth.Splits[i].Root)];
        Workers.For(byRoot.Length, builder.Parallel, root =>
        {
            foreach (int i in byRoot[root].Reverse())
            {
                int yes = growth.Splits[i].Leaf, no = growth.Roots + i;
                Pool(trained, no, yes);
                Pool(tested, no, yes);
                double childrenCost = costs[yes] + costs[no];
                costs[yes] = CostOf(yes);
                gains[i] = costs[yes] - childrenCost;
            }
        });

        double ScoredFrames(int root) => trained.FramesIn(root) > 0 ? tested.FramesIn(root) : 0;
        double[] frames = [.. Enumerable.Range(0, growth.Roots).Select(ScoredFrames)];
        return new FoldGrowth(growth, gains, costs[..growth.Roots], frames);
    }

    /// <summary>One fold's growth over all roots, from those of its shards.</summary>
    public static FoldGrowth Interleave(IReadOnlyList<FoldGrowth> shards)
    {
        Growth[] growths = [.. shards.Select(shard => shard.Growth)];
        double[] ByRoot(Func<FoldGrowth, double[]> values) =>
            [.. Enumerable.Range(0, growths[0].Roots).Select(root => shards.Sum(shard => values(shard)[root]))];
        return new FoldGrowth(
            Growth.Interleave(growths),
            [.. Growth.InterleavedOrder(growths).Select(split => shards[split.Shard].HeldOutGains[split.Index])],
            ByRoot(shard => shard.RootCosts),
            ByRoot(shard => shard.RootFrames));
    }

    private static void Pool(GroupSums sums, int from, int into)
    {
        if (sums[from] is not { } row)
            return;
        Span<double> total = sums.Extend(into, sums.ContextsIn(from));
        Rows.Add(total, row, total);
    }
}
