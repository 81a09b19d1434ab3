using KaldiKlTree.Core.Trees;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>A <see cref="FoldGrowth"/> of one shard, less the starting tree that all have in common.</summary>
internal sealed record FoldSplits(Split[] Splits, double[] HeldOutGains, double[] RootCosts, double[] RootFrames)
{
    public FoldGrowth From(DecisionTree start) => new(new Growth(start, Splits), HeldOutGains, RootCosts, RootFrames);
}

/// <summary>The splits of one shard: on all its data, and for a cross-validation, without each fold.</summary>
internal sealed record ShardSplits(Split[] Splits, FoldSplits[] Folds);

/// <summary>Grows the roots of each shard as far as the whole tree could take them.</summary>
internal sealed class GrowStage(TieRun run) : Stage(Id, "Growing", JobSize.WholeMachine)
{
    public const string Id = "grow";

    private const string SplitsFile = "splits.json";

    public override bool ShowsProgress => true;

    public static ShardSplits[] ResultsOf(TieRun run) =>
        [.. run.Results.PathsOf(Id, SplitsFile).Select(WorkFile.Read<ShardSplits>)];

    public override string[] Fingerprints() => ForEach(run.Inputs.Shards, TreeFactory.FingerprintOf(run));

    public override void Run(int job, string folder)
    {
        var factory = new TreeFactory(run);
        FoldSplits[] validated = run.Settings.Sizes.IsAuto
            ? [.. factory.AllFolds.Select(fold => Validate(factory, job, fold))]
            : [];

        int? expectedLeaves = run.Settings.Sizes.Sizes is [.., > 0 and int largest] ? largest : null;
        Growth growth = factory.CreateGrowth().Grow(factory.Load(job, factory.AllFolds), expectedLeaves);
        WorkFile.Write(Path.Combine(folder, SplitsFile), new ShardSplits([.. growth.Splits], validated));
    }

    private FoldSplits Validate(TreeFactory factory, int shard, int heldOut)
    {
        string activity = $"Growing leaves without fold {heldOut + 1} of {run.Settings.Folds}";
        using ProgressScope progress = run.Context.StartProgress(activity);
        TreeBuilder builder = factory.CreateGrowth().CreateBuilder(progress);
        int[] others = [.. factory.AllFolds.Except([heldOut])];
        FoldGrowth fold = FoldGrowth.Of(builder, factory.Load(shard, others), factory.Load(shard, heldOut));

        // The sums of this fold's leaves are done with, and the next fold can use their memory.
        run.Context.ReclaimMemory();

        // Only the order of these splits is used, and their phone sets would be most of the file.
        Split[] splits = [.. fold.Growth.Splits.Select(split => split with { YesValues = [] })];
        return new FoldSplits(splits, fold.HeldOutGains, fold.RootCosts, fold.RootFrames);
    }
}
