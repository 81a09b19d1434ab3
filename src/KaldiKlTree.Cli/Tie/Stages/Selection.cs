using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Cli.Tie.Stages;

/// <summary>
/// The shards' splits merged into one growth, and the sizes to take from it. Any process can work it out.
/// </summary>
/// <param name="Growth">As one machine would have made it.</param>
/// <param name="Curve">The cross-validation, if there was one.</param>
/// <param name="Sizes">The limit on the leaves of each tree.</param>
internal sealed record Selection(Growth Growth, HeldOutCurve? Curve, int[] Sizes)
{
    public static Selection Of(TieRun run, TreeBuilder builder)
    {
        ShardSplits[] shards = GrowStage.ResultsOf(run);
        Growth growth = Growth.Interleave([.. shards.Select(shard => new Growth(builder.Start, shard.Splits))]);
        if (run.Settings.Tree.MostGrownLeaves is int most)
            growth = growth.Take(most);
        if (!run.Settings.Sizes.IsAuto)
            return new Selection(growth, null, run.Settings.Sizes.Sizes);

        var curve = HeldOutCurve.Of([.. Enumerable.Range(0, run.Settings.Folds).Select(Merge)]);
        return new Selection(growth, curve, [curve.BestSize]);

        FoldGrowth Merge(int fold) =>
            FoldGrowth.Interleave([.. shards.Select(shard => shard.Folds[fold].From(builder.Start))]);
    }
}
