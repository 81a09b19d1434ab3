using KaldiKlTree.Core;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// The shards' splits merged into one growth, and the sizes to take from it. Any process can work it out.
/// </summary>
/// <param name="Growth">As one machine would have made it.</param>
/// <param name="Curve">The cross-validation, if there was one.</param>
/// <param name="Sizes">The limit on the leaves of each tree.</param>
internal sealed record MergedGrowth(Growth Growth, HeldOutCurve? Curve, int[] Sizes)
{
    public static MergedGrowth Of(TieRun run, TreeBuilder builder)
    {
        ShardSplits[] shards = GrowStage.ResultsOf(run);
        Growth growth = Growth.Interleave([.. shards.Select(shard => new Growth(builder.Start, shard.Splits))]);
        if (run.Settings.Growth.MaxGrownLeaves is int maxLeaves)
            growth = growth.Take(maxLeaves);
        if (!run.Settings.Sizes.IsAuto)
            return new MergedGrowth(growth, null, run.Settings.Sizes.Sizes);

        var curve = HeldOutCurve.Of([.. Enumerable.Range(0, run.Settings.Folds).Select(Merge)]);
        return new MergedGrowth(growth, curve, [curve.BestSize]);

        FoldGrowth Merge(int fold) =>
            FoldGrowth.Interleave([.. shards.Select(shard => shard.Folds[fold].From(builder.Start))]);
    }

    /// <summary>Warns of a tree that asks nothing about contexts, unless its size allows nothing else.</summary>
    public void WarnIfUnsplit(TreeBuilder builder, Action<string> warn)
    {
        const string Unsplit = "the tree has no split, so it is a monophone tree";
        bool hasRoom = Sizes[^1] <= 0 || Sizes[^1] > Growth.Roots;
        if (Growth.Splits.Count == 0 && (hasRoom || Curve is not null))
        {
            Setting limit = builder.Threshold > 0 ? Setting.Threshold : Setting.MinCount;
            warn($"{Unsplit}: no question gains more than {builder.Threshold:G6} with at least {builder.MinCount:G6} "
                + $"frames on each side; check that the frames vary, or with little speech, lower {limit.Name}");
        }
        else if (Curve is not null && !hasRoom)
        {
            warn($"{Unsplit}: none of {Growth.Splits.Count} splits lowers the held-out cost; give more speech, or a "
                + $"size with {Setting.MaxLeaves.Is("N")}");
        }
    }
}
