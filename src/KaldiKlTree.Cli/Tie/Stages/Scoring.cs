using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Cli.Tie.Stages;

/// <summary>The criterion of a run, bound to its statistics once they are tallied.</summary>
internal sealed class Scoring(TieRun run)
{
    public StatisticsLayout Layout { get; } =
        TallyStage.ResultOf(run).Layout with { Moments = Criterion.MomentsFor(run.Inputs.CriterionKind) };

    public Criterion Criterion =>
        field ??= Criterion.Create(run.Inputs.CriterionKind, Layout, run.Inputs.Accumulation.Codebook);

    /// <summary>All that growth depends on, once the statistics are summed and the questions made.</summary>
    public static string FingerprintOf(TieRun run) => Fingerprint.Of(
        run.Results.ContentOf(SumStage.Id),
        run.Results.ContentOf(QuestionsStage.Id),
        Fingerprint.Of(run.Inputs.Accumulation),
        Fingerprint.Of(run.Inputs.Roots),
        Fingerprint.OfValues<int>(run.Inputs.Lang.Topology.PdfClassCounts()),
        $"{run.Inputs.CriterionKind} {run.Settings.Tree with { Threads = 1 }}");

    /// <param name="size">The most leaves; by default, all that the run can need.</param>
    /// <param name="progress">Told the number of leaves as it rises.</param>
    public TreeBuilder CreateBuilder(int? size = null, Action<int>? progress = null)
    {
        TreeSetup setup = run.Inputs.SetupWith(QuestionsStage.ResultOf(run));
        TreeOptions options = run.Settings.Tree with { MaxLeaves = size ?? run.Settings.Tree.MaxLeaves };
        return new TreeBuilder(setup, Criterion, options, run.Io.Warn) { Progress = progress };
    }

    /// <summary>The sum of some folds of a shard.</summary>
    public StatisticsTable Load(params IReadOnlyList<string> files)
    {
        // Any table before this one is garbage by now, and two need not fit.
        GC.Collect();
        StatisticsTable table = files is [string only]
            ? StatisticsFile.Load(only, run.Io, run.Threads, _ => Layout.Moments)
            : StatisticsSum.Load(files, run.Io, _ => Layout.Moments);
        if (table.Count > 0 && table.Layout == Layout)
            return table;

        // An empty file knows no dimension, and a sparse one only the classes that it has.
        int[] contexts = [.. Enumerable.Range(0, table.Count).SelectMany(row => table.ContextOf(row).ToArray())];
        int width = run.Inputs.Window.Width;
        return Layout.IsSparse
            ? new StatisticsTable(Layout, width, contexts, table.SparseRows ?? [])
            : new StatisticsTable(Layout, width, contexts, new RowStore(Layout.RowLength));
    }
}
