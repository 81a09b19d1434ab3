using KaldiKlTree.Cli.Tie.Jobs;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Cli.Tie.Stages;

/// <summary>
/// Adds up the parts of each shard, fold by fold, and takes from them the two small things that the leading process
/// needs: the sums of each state of each phone, and the frames of each context.
/// </summary>
internal sealed class SumStage(TieRun run) : Stage(Id, "Summing", Weight.WholeMachine)
{
    public const string Id = "sum";

    private const string StatesFile = "states.sums", ContextsFile = "contexts.frames";

    /// <summary>The files of a shard, one for each fold.</summary>
    public static string[] FoldsOf(TieRun run, int shard) => FoldsIn(run, run.Results.FolderOf(Id, shard));

    /// <summary>
    /// The sums of all shards by state: group <c>phone × pdf classes of the topology + pdf class</c>.
    /// </summary>
    public static GroupSums StatesOf(TieRun run, StatisticsLayout layout) =>
        GroupSumsFile.Join(run.Results.PathsOf(Id, StatesFile), layout);

    /// <summary>The contexts of all shards, in Kaldi's order.</summary>
    public static IEnumerable<(int[] Context, double Frames)> ContextsOf(TieRun run) =>
        ContextFramesFile.Merge(run.Results.PathsOf(Id, ContextsFile));

    /// <summary>It goes by the parts' inputs, since the parts themselves are removed at the end of a run.</summary>
    public override string[] Fingerprints() =>
        ForEach(run.Inputs.Shards, run.Results.Fingerprints[AccumulateStage.Id]);

    public override void Run(int job, string folder)
    {
        string[] folds = FoldsIn(run, folder);
        foreach ((int fold, string path) in folds.Index())
        {
            using var total = Output.CreateFile(path);
            IEnumerable<string> parts = run.Results.JobsOf(AccumulateStage.Id)
                .Select(part => AccumulateStage.PartOf(run, part, shard: job, fold));
            StatisticsSum.Write([.. parts], total, run.Io);
            total.Commit();
        }

        StatisticsTable table = new Scoring(run).Load(folds);
        int classes = run.Inputs.Lang.Topology.MaxPdfClassCount, centre = run.Inputs.Window.CentralPosition;
        GroupSums states = GroupSums.Of(
            table,
            (run.Inputs.Lang.Topology.Phones[^1] + 1) * classes,
            context => (Context.ValueOf(context, centre) * classes) + Context.ValueOf(context, Context.PdfClassKey));
        GroupSumsFile.Write(Path.Combine(folder, StatesFile), states);
        ContextFramesFile.Write(Path.Combine(folder, ContextsFile), table);
    }

    private static string[] FoldsIn(TieRun run, string folder) =>
        [.. Enumerable.Range(0, run.Settings.Folds).Select(fold => Path.Combine(folder, $"fold{fold}.stats"))];
}
