using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Statistics;
using KaldiKlTree.Pipeline.Tie.Work;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>The criterion of a run, bound to its statistics once they are counted, and the trees grown by it.</summary>
internal sealed class TreeFactory(TieRun run)
{
    public StatisticsLayout Layout { get; } =
        CountStage.ResultOf(run).Layout with { Moments = run.Inputs.Criterion.Moments };

    public Criterion Criterion =>
        field ??= Criterion.Create(run.Inputs.Criterion.Kind, Layout, run.Inputs.Accumulation.Codebook);

    public int[] AllFolds => [.. Enumerable.Range(0, run.Settings.Folds)];

    /// <summary>All that growth depends on, once the statistics are summed and the questions made.</summary>
    public static string FingerprintOf(TieRun run) => Fingerprint.Of(
        SumStage.FingerprintOf(run),
        run.Results.ContentOf(QuestionsStage.Id),
        Fingerprint.Of(run.Inputs.Accumulation),
        Fingerprint.Of(run.Inputs.Roots),
        Fingerprint.OfValues<int>(run.Inputs.Lang.Topology.PdfClassCounts()),
        $"{run.Inputs.Criterion.Name} {run.Settings.Growth with { Threads = 1 }}");

    /// <param name="size">The most leaves; by default, all that the run can need.</param>
    public TreeGrowth CreateGrowth(int? size = null)
    {
        TreeSetup setup = run.Inputs.SetupWith(QuestionsStage.ResultOf(run));
        TreeOptions options = run.Settings.Growth;
        return new TreeGrowth(setup, Criterion, options with { MaxLeaves = size ?? options.MaxLeaves }, run.Context);
    }

    /// <inheritdoc cref="CreateGrowth"/>
    public TreeBuilder CreateBuilder(int? size = null) => CreateGrowth(size).CreateBuilder();

    /// <summary>The sum of some folds of a shard.</summary>
    public StatisticsTable Load(int shard, params int[] folds) => run.Tables is { } tables
        ? TableSum.Of([.. folds.Select(fold => tables[fold])], Layout)
        : Load([.. SumStage.FoldsOf(run, shard).Where((_, fold) => folds.Contains(fold))]);

    /// <summary>The sum of some files of a shard.</summary>
    public StatisticsTable Load(IReadOnlyList<string> files)
    {
        // Frees any table that was loaded before, since two may not fit into memory.
        run.Context.ReclaimMemory();
        StatisticsTable table = files is [string only]
            ? StatisticsFile.Load(only, run.Io, run.Threads, _ => Layout.Moments)
            : StatisticsSum.Load(files, run.Io, _ => Layout.Moments);

        // A shard's files show only as much of the window and the classes as its own contexts have.
        return table.WithWindow(run.Inputs.Window, Layout);
    }
}
