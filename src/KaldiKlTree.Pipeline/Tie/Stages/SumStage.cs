using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Statistics;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Summing;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Adds a wave's parts of each shard to the subtotal before it, fold by fold. After the last wave it also takes from
/// them the two small things that the leading process needs: the sums of each state of each phone, and the frames of
/// each context.
/// </summary>
internal sealed class SumStage(TieRun run, Wave wave) : Stage(wave.NameOf(Id), "Summing", JobSize.WholeMachine)
{
    public const string Id = "sum";

    private const string StatesFile = "states.sums", ContextsFile = "contexts.frames";

    /// <summary>The sums of all jobs up to the wave's last, if they have left no files.</summary>
    public HeldSums? Held { get; init; }

    /// <summary>The files of a shard, one for each fold.</summary>
    public static string[] FoldsOf(TieRun run, int shard) =>
        [.. FoldFiles(run).Select(file => run.Results.PathOf(Id, shard, file))];

    /// <summary>Whether the result has the files of <see cref="FoldsOf"/>. Sums in memory may not be written.</summary>
    public static bool HasFolds(TieRun run) => File.Exists(FoldsOf(run, shard: 1)[0]);

    /// <summary>A fingerprint of the sums, the same whether or not they were written.</summary>
    public static string FingerprintOf(TieRun run) => Fingerprint.Of(
        [.. run.Results.Fingerprints[Id], run.Results.ContentOf(Id, file => file is StatesFile or ContextsFile)]);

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
    public override string[] Fingerprints() => ForEach(
        run.Inputs.Shards,
        [.. run.Results.Fingerprints[AccumulateStage.Id][..wave.Last], $"{run.Inputs.Criterion.Moments}"]);

    public override void Run(int job, string folder)
    {
        string[] folds = [.. FoldFiles(run).Select(file => Path.Combine(folder, file))];
        for (int fold = 0; fold < folds.Length; fold++)
        {
            if (Held is null)
                AddParts(shard: job, fold, folds[fold]);
            else if (!wave.IsLast || Held.IsWorthKeeping)
                Files.Write(folds[fold], stream => Held.Write(fold, stream));
        }

        if (!wave.IsLast)
            return;

        var factory = new TreeFactory(run);
        run.Tables = Held?.Finish();
        StatisticsTable table = run.Tables is null ? factory.Load(folds) : factory.Load(job, factory.AllFolds);
        var monophones = MonophoneSums.Of(
            table, run.Inputs.Window.CentralPosition, run.Inputs.Lang.Topology, run.Context.Parallel);
        GroupSumsFile.Write(Path.Combine(folder, StatesFile), monophones.States);
        ContextFramesFile.Write(Path.Combine(folder, ContextsFile), table);
    }

    private static string FoldFile(int fold) => $"fold{fold}.stats";

    private static IEnumerable<string> FoldFiles(TieRun run) =>
        Enumerable.Range(0, run.Settings.Folds).Select(FoldFile);

    private void AddParts(int shard, int fold, string path)
    {
        string[] earlier = wave.Done > 0 ? [run.Results.PathOf(wave.NameOfEarlier(Id), shard, FoldFile(fold))] : [];
        string[] parts = [.. earlier, .. wave.Jobs.Select(job => AccumulateStage.PartOf(run, job, shard, fold))];
        using var total = Output.CreateFile(path);

        // The jobs' frames have been compared already, and a shard's few contexts could mislead.
        StatisticsSum.Write(parts, total, run.Io, threads: run.Threads, comparesValues: false);
        total.Commit();
    }
}
