using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Statistics;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Adds up the parts of each shard, fold by fold, and takes from them the two small things that the leading process
/// needs: the sums of each state of each phone, and the frames of each context.
/// </summary>
internal sealed class SumStage(TieRun run) : Stage(Id, "Summing", JobSize.WholeMachine)
{
    public const string Id = "sum";

    private const string StatesFile = "states.sums", ContextsFile = "contexts.frames";

    /// <summary>The files of a shard, one for each fold.</summary>
    public static string[] FoldsOf(TieRun run, int shard) => FoldsIn(run, run.Results.FolderOf(Id, shard));

    /// <summary>The sums of all shards, by phone and pdf class.</summary>
    public static MonophoneSums MonophonesOf(TieRun run, StatisticsLayout layout) => new(
        GroupSumsFile.Join(run.Results.PathsOf(Id, StatesFile), layout), run.Inputs.Lang.Topology.MaxPdfClassCount);

    /// <summary>Writes the sum of all shards and folds, as <c>sum-tree-stats</c> would, to an extended name.</summary>
    public static void WriteTotal(TieRun run, string name)
    {
        using var output = Output.Create(name, run.Io);
        string[] parts = [.. run.Results.JobsOf(Id).SelectMany(shard => FoldsOf(run, shard))];
        StatisticsSum.Write(parts, output, run.Io, run.Settings.Binary, run.Threads, comparesValues: false);
        output.Commit();
    }

    /// <summary>The contexts of all shards, in Kaldi's order.</summary>
    public static IEnumerable<(int[] Context, double Frames)> ContextsOf(TieRun run) =>
        ContextFramesFile.Merge(run.Results.PathsOf(Id, ContextsFile));

    /// <summary>They follow the inputs of the parts, since the parts themselves are removed after a run.</summary>
    public override string[] Fingerprints() =>
        ForEach(
            run.Inputs.Shards, [.. run.Results.Fingerprints[AccumulateStage.Id], $"{run.Inputs.Criterion.Moments}"]);

    public override void Run(int job, string folder)
    {
        string[] folds = FoldsIn(run, folder);
        foreach ((int fold, string path) in folds.Index())
        {
            using var total = Output.CreateFile(path);
            IEnumerable<string> parts = run.Results.JobsOf(AccumulateStage.Id)
                .Select(part => AccumulateStage.PartOf(run, part, shard: job, fold));

            // The jobs' frames have been compared already, and a shard's few contexts could mislead.
            StatisticsSum.Write([.. parts], total, run.Io, comparesValues: false);
            total.Commit();
        }

        StatisticsTable table = new TreeFactory(run).Load(folds);
        var monophones = MonophoneSums.Of(table, run.Inputs.Window.CentralPosition, run.Inputs.Lang.Topology);
        GroupSumsFile.Write(Path.Combine(folder, StatesFile), monophones.States);
        ContextFramesFile.Write(Path.Combine(folder, ContextsFile), table);
    }

    private static string[] FoldsIn(TieRun run, string folder) =>
        [.. Enumerable.Range(0, run.Settings.Folds).Select(fold => Path.Combine(folder, $"fold{fold}.stats"))];
}
