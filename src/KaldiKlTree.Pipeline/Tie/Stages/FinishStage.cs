using KaldiKlTree.Core.Analysis;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Report;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>The figures of one finished tree.</summary>
/// <param name="Folder">The subfolder of the output directory for its files; empty unless sizes are swept.</param>
/// <param name="Size">The limit on its leaves, as given or chosen.</param>
/// <param name="Grown">Its leaves before merging.</param>
/// <param name="Leaves">Its pdfs.</param>
/// <param name="GainPerFrame">Its gain over a tree of the roots alone.</param>
internal sealed record TreeSummary(string Folder, int Size, int Grown, int Leaves, double GainPerFrame);

/// <summary>
/// Merges and numbers the leaves of each size, and writes the tree with its model, tables and report.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="facts">What the report says of how the tree was made.</param>
/// <param name="training">How the network was trained, if it was.</param>
internal sealed class FinishStage(TieRun run, (string Name, string Value)[] facts, TrainingSummary? training)
    : Stage(Id, "Merging leaves", JobSize.InProcess)
{
    public const string Id = "finish", SplitsFile = "splits.tsv", LeavesFile = "leaves.csv";
    public const string TiedStatesFile = "tied-states.csv";

    private const string CurveFile = "cross-validation.csv", ReportFile = "report.html";
    private const string SummariesFile = "outcomes.json";

    /// <summary>The files beside a tree that only <c>tie</c> writes.</summary>
    public static string[] OwnFiles => [SplitsFile, LeavesFile, TiedStatesFile, CurveFile, ReportFile];

    private LangDirectory Lang => run.Inputs.Lang;

    public static TreeSummary[] ResultOf(TieRun run) =>
        WorkFile.Read<TreeSummary[]>(run.Results.PathOf(Id, 1, SummariesFile));

    /// <summary>A file of a tree, under its final name; or without a name, the folder of them all.</summary>
    public static string PathOf(TieRun run, TreeSummary tree, string name = "") =>
        run.Results.PathOf(Id, 1, Path.Join($"{tree.Size}", name));

    public override string[] Fingerprints() => ForEach(
        1,
        [
            .. run.Results.Fingerprints[PoolStage.Id],
            Fingerprint.OfFile(Lang.TopologyPath),
            Fingerprint.OfFile(Lang.PathOf(LangDirectory.PhonesFile)),
            $"{run.Settings.Binary} {run.Settings.Output}",
            .. facts.Select(fact => $"{fact}"),
        ]);

    public override void Run(int job, string folder)
    {
        var factory = new TreeFactory(run);
        var merged = MergedGrowth.Of(run, factory.CreateBuilder());
        TreeSummary[] summaries =
            [.. merged.Sizes.Select(size => Finish(factory, merged, size, Path.Combine(folder, $"{size}")))];
        WorkFile.Write(Path.Combine(folder, SummariesFile), summaries);
    }

    private TreeSummary Finish(TreeFactory factory, MergedGrowth merged, int size, string folder)
    {
        TreeBuilder builder = factory.CreateBuilder(size);
        Growth growth = builder.Select(merged.Growth, size);
        GroupSums leaves = PoolStage.LeavesOf(run, size, builder.Criterion.Layout);
        BuiltTree built = builder.Finish(growth, leaves, merged.Curve?.FewestLeaves ?? 0);
        DecisionTree kaldiTree = LookThroughTree.Widen(built.Tree, run.Inputs.Accumulation.ContextFreePhones);
        var model = TransitionModel.Create(built.Tree, Lang.Topology);
        string subfolder = run.Settings.Sizes.IsSweep ? $"{size}" : "";

        OutputFolder.Create(folder);
        WriteKaldi(AlignmentDirectory.TreeFile, writer => TreeWriter.Write(writer, kaldiTree));
        WriteKaldi(AlignmentDirectory.ModelFile, writer => TransitionModelWriter.Write(writer, model));
        WriteText(SplitsFile, text => SplitsWriter.Write(text, growth.Splits));
        WriteText(LeavesFile, text => LeavesWriter.Write(text, CountByPdf(built, leaves), model, Lang.Phones));
        WriteText(TiedStatesFile, text => WriteTiedStates(text, built.Tree));
        if (merged.Curve is { } curve)
            WriteText(CurveFile, text => WriteCurve(text, curve));

        var report = new ReportInput(Path.Join(run.Settings.Output, subfolder), built.Tree, Lang.Topology, Lang.Phones)
        {
            Settings = facts,
            Warnings = run.Context.Warnings,
            Roots = run.Inputs.Roots,
            Statistics = new LeafStatistics(growth.ToTree(leaf => leaf), leaves, builder.Criterion),
            Growth = merged.Growth,
            HeldOut = merged.Curve,
            Training = training?.Curve,
            ChosenLeaves = growth.Leaves,
        };
        WriteText(ReportFile, text => ReportPage.Write(text, report));
        return new TreeSummary(subfolder, size, growth.Leaves, built.Tree.PdfCount, built.GainPerFrame);

        void WriteKaldi(string name, Action<KaldiWriter> write) => Files.Write(
            Path.Combine(folder, name), stream => KaldiWriter.WriteObject(stream, run.Settings.Binary, write));

        void WriteText(string name, Action<TextWriter> write) => Files.WriteText(Path.Combine(folder, name), write);
    }

    /// <summary>The frames and contexts of each pdf, without its sums.</summary>
    private static GroupSums CountByPdf(BuiltTree built, GroupSums leaves)
    {
        var pdfs = new GroupSums(leaves.Layout with { Dimension = 0 }, built.Tree.PdfCount);
        foreach ((int leaf, int pdf) in built.PdfOfLeaf.Index())
            pdfs.Extend(pdf, leaves.ContextsIn(leaf))[^1] += leaves.FramesIn(leaf);
        return pdfs;
    }

    private static void WriteCurve(TextWriter text, HeldOutCurve curve)
    {
        using var table = CsvTableWriter.Csv(text, "leaves", "held_out_cost", "chosen");
        int chosen = curve.BestSize;
        foreach ((int splits, double cost) in curve.Costs.Index())
            table.Integer(curve.Roots + splits).Number(cost).Integer(curve.Roots + splits == chosen ? 1 : 0).EndRow();
    }

    private void WriteTiedStates(TextWriter text, DecisionTree tree)
    {
        using var table = new TiedStatesWriter(text, tree.Window, Lang.Phones);
        foreach ((int[] context, double frames) in SumStage.ContextsOf(run))
            table.Write(context, tree.PdfOf(context), frames);
    }
}
