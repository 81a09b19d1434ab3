using KaldiKlTree.Cli.Tie.Jobs;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Cli.Tie.Stages;

/// <summary>Sums each shard's contexts by leaf, for each size. Merging needs those sums, and no more.</summary>
internal sealed class PoolStage(TieRun run) : Stage(Id, "Pooling leaves", Weight.WholeMachine)
{
    public const string Id = "pool";

    public static GroupSums LeavesOf(TieRun run, int size, StatisticsLayout layout) =>
        GroupSumsFile.Join(run.Results.PathsOf(Id, LeavesFile(size)), layout);

    public override string[] Fingerprints() => ForEach(
        run.Inputs.Shards,
        Scoring.FingerprintOf(run),
        run.Results.ContentOf(GrowStage.Id),
        Fingerprint.OfValues<int>(run.Settings.Sizes.Sizes));

    public override void Run(int job, string folder)
    {
        var scoring = new Scoring(run);
        TreeBuilder builder = scoring.CreateBuilder();
        var selection = Selection.Of(run, builder);
        StatisticsTable table = scoring.Load(SumStage.FoldsOf(run, job));
        foreach (int size in selection.Sizes)
        {
            Growth growth = builder.Select(selection.Growth, size);
            GroupSumsFile.Write(Path.Combine(folder, LeavesFile(size)), builder.SumLeaves(growth, table));
        }
    }

    private static string LeavesFile(int size) => $"{size}.sums";
}
