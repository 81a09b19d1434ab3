using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Cli.Tie.Jobs;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Cli.Tie.Stages;

/// <summary>A <see cref="FoldGrowth"/> of one shard, less the starting tree that all have in common.</summary>
internal sealed record FoldSplits(Split[] Splits, double[] HeldOutGains, double[] RootCosts, double[] RootFrames)
{
    public FoldGrowth From(DecisionTree start) => new(new Growth(start, Splits), HeldOutGains, RootCosts, RootFrames);
}

/// <summary>The splits of one shard: on all its data, and for a cross-validation, without each fold.</summary>
internal sealed record ShardSplits(Split[] Splits, FoldSplits[] Folds);

/// <summary>Grows the roots of each shard as far as the whole tree could take them.</summary>
internal sealed class GrowStage(TieRun run) : Stage(Id, "Growing", Weight.WholeMachine)
{
    public const string Id = "grow";

    private const string SplitsFile = "splits.json";

    public override bool ShowsProgress => true;

    public static ShardSplits[] ResultsOf(TieRun run) =>
        [.. run.Results.PathsOf(Id, SplitsFile).Select(WorkFile.Read<ShardSplits>)];

    public override string[] Fingerprints() => ForEach(run.Inputs.Shards, Scoring.FingerprintOf(run));

    public override void Run(int job, string folder)
    {
        var scoring = new Scoring(run);
        string[] folds = SumStage.FoldsOf(run, job);
        FoldSplits[] validated = run.Settings.Sizes.IsAuto
            ? [.. folds.Select(fold => Validate(scoring, folds, fold))]
            : [];

        using ProgressBar bar =
            run.Log.Progress("Growing leaves", run.Settings.Sizes.Sizes is [.., > 0 and int most] ? most : null);
        Growth growth = scoring.CreateBuilder(progress: leaves => bar.Report(leaves)).Grow(scoring.Load(folds));
        WorkFile.Write(Path.Combine(folder, SplitsFile), new ShardSplits([.. growth.Splits], validated));
    }

    private FoldSplits Validate(Scoring scoring, string[] folds, string heldOut)
    {
        using ProgressBar bar =
            run.Log.Progress($"Growing leaves without fold {Array.IndexOf(folds, heldOut) + 1} of {folds.Length}");
        TreeBuilder builder = scoring.CreateBuilder(progress: leaves => bar.Report(leaves));
        FoldGrowth fold = FoldGrowth.Of(builder, scoring.Load([.. folds.Except([heldOut])]), scoring.Load(heldOut));

        // Only the order of these splits is used, and their phone sets would be most of the file.
        Split[] splits = [.. fold.Growth.Splits.Select(split => split with { YesValues = [] })];
        return new FoldSplits(splits, fold.HeldOutGains, fold.RootCosts, fold.RootFrames);
    }
}
