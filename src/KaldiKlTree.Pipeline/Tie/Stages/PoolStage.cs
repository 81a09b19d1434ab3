using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>Sums each shard's contexts by leaf, for each size. Merging needs those sums, and no more.</summary>
internal sealed class PoolStage(TieRun run) : Stage(Id, "Pooling leaves", JobSize.WholeMachine)
{
    public const string Id = "pool";

    public static GroupSums LeavesOf(TieRun run, int size, StatisticsLayout layout) =>
        GroupSumsFile.Join(run.Results.PathsOf(Id, LeavesFile(size)), layout);

    public override string[] Fingerprints() => ForEach(
        run.Inputs.Shards,
        TreeFactory.FingerprintOf(run),
        run.Results.ContentOf(GrowStage.Id),
        Fingerprint.OfValues<int>(run.Settings.Sizes.Sizes));

    public override void Run(int job, string folder)
    {
        var factory = new TreeFactory(run);
        TreeBuilder builder = factory.CreateBuilder();
        var merged = MergedGrowth.Of(run, builder);
        StatisticsTable table = factory.Load(job, factory.AllFolds);
        foreach (int size in merged.Sizes)
        {
            Growth growth = builder.Select(merged.Growth, size);
            GroupSumsFile.Write(Path.Combine(folder, LeavesFile(size)), builder.SumLeaves(growth, table));
        }
    }

    private static string LeavesFile(int size) => $"{size}.sums";
}
