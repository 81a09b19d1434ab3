using KaldiKlTree.Core;
using KaldiKlTree.Core.Analysis;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Statistics;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>The files that a report on any tree is made from. Reading them checks that they belong together.</summary>
internal sealed record ReportFiles(string Phones, string Topology, string Tree)
{
    public string? Statistics { get; init; }

    public CriterionKind? Kind { get; init; }

    public string? OtherTree { get; init; }

    public string? Roots { get; init; }

    public ReportInput Read(RunContext context)
    {
        IoOptions io = context.Io;
        PhoneTable names = PhoneTableFile.Read(Phones, io);
        Topology topology = TopologyReader.Read(Topology, io);
        new SystemCheck(io.Warn, names).CheckNames(topology, Topology);

        var input = new ReportInput(Tree, ReadTree(Tree, topology, names, io), topology, names)
        {
            Roots = Roots is null ? null : RootsFile.Read(Roots, io, names),
        };
        DecisionTree? other = OtherTree is null ? null : ReadTree(OtherTree, topology, names, io);
        ScoredStatistics? scored = Statistics is null
            ? null
            : ScoredStatistics.Load(Statistics, KindShown, readCodebook: () => null, context);
        StatisticsTable? table = scored?.Table;
        if (scored is not null)
            input = input with { Statistics = Pool(scored, input, io) };
        if (other is not null)
            input = input with { Compared = ErrorContext.At(OtherTree!, () => Compare(input, other, table)) };
        return input with { Settings = Settings(input), Warnings = context.Warnings };
    }

    /// <summary>Overlap has no cost to show, so its trees are measured in the entropy of the same weights.</summary>
    private CriterionKind? KindShown => Kind == CriterionKind.Overlap ? CriterionKind.Entropy : Kind;

    private DecisionTree ReadTree(string name, Topology topology, PhoneTable names, IoOptions io)
    {
        DecisionTree tree = TreeReader.Read(name, io);
        int[] lacking = [.. topology.Phones.Where(phone => Enumerable.Range(0, topology[phone].PdfClassCount)
            .Any(pdfClass => tree.PdfOf([pdfClass, .. Enumerable.Repeat(phone, tree.Window.Width)]) < 0))];
        if (lacking is not [])
        {
            throw new KlTreeException(
                $"{name}: has no pdf for some states that {Topology} gives to {names.Describe(lacking)}; "
                + "give the topology that the tree was built with");
        }

        new SystemCheck(io.Warn, names).CheckTree(tree, name, topology, Topology);
        return tree;
    }

    private LeafStatistics Pool(ScoredStatistics scored, ReportInput input, IoOptions io)
    {
        StatisticsTable table = scored.Table;
        table.RequireWindow(input.Tree.Window, Statistics!);
        int[] classes = table.Summarize(input.Tree.Window.CentralPosition).PdfClassCounts;
        int[] unknown = [.. Enumerable.Range(0, classes.Length).Where(phone =>
            classes[phone] > (input.Topology.Contains(phone) ? input.Topology[phone].PdfClassCount : 0))];
        if (unknown is not [])
        {
            throw new KlTreeException(
                $"{Statistics}: has states of {input.Phones.Describe(unknown)} that {Topology} lacks; "
                + "give statistics of the tree's own phones and topology");
        }

        var pooled = LeafStatistics.Of(input.Tree, table, scored.Criterion);
        int lost = table.Count - Enumerable.Range(0, pooled.Sums.Count).Sum(pooled.Sums.ContextsIn);
        if (lost > 0)
            io.Warn($"{Statistics}: {lost} contexts are left out, since they lack neighbours that the tree asks for");
        if (table.Count == 0)
            io.Warn($"{Statistics} holds no statistics, so there are no counts or gains to show");
        return pooled;
    }

    private ComparedTree Compare(ReportInput input, DecisionTree other, StatisticsTable? table)
    {
        if (table is null)
            return new(OtherTree!, TreeComparison.Of(input.Tree, other, input.Topology), Cost: null);

        var comparison = TreeComparison.Of(input.Tree, other, table);
        var pdfs = GroupSums.Of(
            table, other.PdfCount, context => input.Tree.PdfOf(context) < 0 ? -1 : comparison.OtherPdfOf(context));
        return new(OtherTree!, comparison, TreeScores.CostOf(pdfs, input.Statistics!.Criterion.Formula));
    }

    private (string, string)[] Settings(ReportInput input)
    {
        (string Name, string? Value)[] all =
        [
            ("Tree", Tree),
            ("Context", $"width {input.Tree.Window.Width}, central position {input.Tree.Window.CentralPosition}"),
            ("Phones", Phones),
            ("Topology", Topology),
            ("Roots", Roots),
            ("Statistics", Statistics),
            ("Gains by", input.Statistics is { } pooled ? pooled.Criterion.Name : null),
            ("Compared with", OtherTree),
        ];
        return [.. all.Where(setting => setting.Value is not null).Select(setting => (setting.Name, setting.Value!))];
    }
}
