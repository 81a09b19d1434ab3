using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Analysis;

/// <summary>Two contexts that one tree ties and the other keeps apart.</summary>
internal sealed record Disagreement(int[] One, int[] Another);

/// <summary>How alike two trees divide some contexts.</summary>
/// <param name="Overlap">
/// The mean over contexts of |A ∩ B| / |A ∪ B|, where A and B are the contexts that share its pdf in either tree. It is
/// 1 only for the same tying, whatever the pdf ids and the questions.
/// </param>
/// <param name="Pdfs">The pdfs that the contexts have in the first tree.</param>
/// <param name="OtherPdfs">The same for the second tree.</param>
/// <param name="SamePdfs">The pdfs that hold exactly the same contexts in both.</param>
/// <param name="TiedInFirst">
/// The most heavily weighted pair of contexts that only the first tree ties, if there is one.
/// </param>
/// <param name="TiedInOther">The same for the second tree.</param>
internal sealed record Agreement(
    double Overlap, int Pdfs, int OtherPdfs, int SamePdfs, Disagreement? TiedInFirst, Disagreement? TiedInOther);

/// <summary>
/// Compares two trees through a contingency table: the weight of the contexts for each pair of their pdfs.
/// </summary>
internal sealed class TreeComparison
{
    private const int MaxContexts = 500_000;

    private readonly Dictionary<(int Phone, int Pdf, int OtherPdf), PdfOverlap> _overlaps = [];
    private readonly DecisionTree _tree;
    private readonly int[] _otherContext;

    /// <exception cref="KlTreeException">The other tree's context window reaches beyond the first's.</exception>
    private TreeComparison(DecisionTree tree, DecisionTree other, string basis)
    {
        _tree = tree;
        Other = other;
        Basis = basis;
        _otherContext = new int[other.Window.Width + 1];
        Shift = tree.Window.CentralPosition - other.Window.CentralPosition;
        if (Shift < 0 || Shift + other.Window.Width > tree.Window.Width)
        {
            throw new KlTreeException(
                $"its context (width {other.Window.Width}, central position {other.Window.CentralPosition}) reaches "
                + $"beyond that of the reported tree ({tree.Window.Width}, {tree.Window.CentralPosition}); report on "
                + "the wider tree, and compare the narrower with it");
        }
    }

    public DecisionTree Other { get; }

    /// <summary>Where the other tree's window starts in the first's.</summary>
    public int Shift { get; }

    /// <summary>The contexts that were compared, in words.</summary>
    public string Basis { get; }

    /// <summary>Compares over the seen contexts, each weighted by its frames.</summary>
    /// <exception cref="KlTreeException">The trees are not of the same phones. The caller adds the file.</exception>
    public static TreeComparison Of(DecisionTree tree, DecisionTree other, StatisticsTable statistics)
    {
        var comparison = new TreeComparison(tree, other, "the seen contexts, weighted by their frames");
        for (int row = 0; row < statistics.Count; row++)
            comparison.Add(statistics.ContextOf(row), statistics.FramesOf(row));
        return comparison;
    }

    /// <summary>Compares over all contexts or, if they are too many, over a sample that is always the same.</summary>
    /// <exception cref="KlTreeException">The trees are not of the same phones. The caller adds the file.</exception>
    public static TreeComparison Of(DecisionTree tree, DecisionTree other, Topology topology)
    {
        bool all = AllContexts.Count(topology, tree.Window) <= MaxContexts;
        var comparison = new TreeComparison(tree, other, all ? "all contexts" : $"{MaxContexts:N0} random contexts");
        foreach (int[] context in all ? AllContexts.Of(topology, tree.Window) : Sample(topology, tree.Window))
            comparison.Add(context, weight: 1);
        return comparison;
    }

    /// <summary>The other tree's pdf for a context of the first's window; −1 if it has none.</summary>
    public int OtherPdfOf(ReadOnlySpan<int> context)
    {
        // The other tree may ask for the neighbours of a phone that is context-independent in the statistics.
        _otherContext[0] = context[0];
        for (int i = 1; i < _otherContext.Length; i++)
            _otherContext[i] = Math.Max(0, context[Shift + i]);
        return Other.PdfOf(_otherContext);
    }

    /// <summary>The agreement on the contexts of some central phones, or null if none of them was compared.</summary>
    public Agreement? On(IEnumerable<int> phones)
    {
        HashSet<int> wanted = [.. phones];
        PdfOverlap[] cells =
        [
            .. _overlaps.Where(entry => wanted.Contains(entry.Key.Phone)).Select(entry => entry.Value)
                .GroupBy(cell => (cell.Pdf, cell.OtherPdf))
                .Select(same => same.MaxBy(cell => cell.Weight)! with { Weight = same.Sum(cell => cell.Weight) })
                .OrderByDescending(cell => cell.Weight),
        ];
        if (cells is [])
            return null;

        ILookup<int, PdfOverlap> rows = cells.ToLookup(cell => cell.Pdf);
        ILookup<int, PdfOverlap> columns = cells.ToLookup(cell => cell.OtherPdf);
        Dictionary<int, double> rowWeights = Weights(rows), columnWeights = Weights(columns);
        double overlap = cells.Sum(cell =>
            cell.Weight * cell.Weight / (rowWeights[cell.Pdf] + columnWeights[cell.OtherPdf] - cell.Weight));
        return new Agreement(
            overlap / cells.Sum(cell => cell.Weight),
            rows.Count,
            columns.Count,
            cells.Count(cell => rows[cell.Pdf].Count() == 1 && columns[cell.OtherPdf].Count() == 1),
            WorstDisagreement(rows),
            WorstDisagreement(columns));
    }

    private static Dictionary<int, double> Weights(ILookup<int, PdfOverlap> pdfs) =>
        pdfs.ToDictionary(pdf => pdf.Key, pdf => pdf.Sum(cell => cell.Weight));

    /// <summary>
    /// Finds the pdf whose second-heaviest overlap with the other tree is the largest, and returns an example from each
    /// of its two heaviest overlaps. Each pdf's overlaps come in order of decreasing weight.
    /// </summary>
    private static Disagreement? WorstDisagreement(ILookup<int, PdfOverlap> pdfs) =>
        pdfs.Where(pdf => pdf.Count() > 1).MaxBy(pdf => pdf.ElementAt(1).Weight) is { } parts
            ? new Disagreement(parts.First().Example, parts.ElementAt(1).Example)
            : null;

    private static IEnumerable<int[]> Sample(Topology topology, ContextWindow window)
    {
        var random = new Random(Seed: 1);
        int[] context = new int[window.Width + 1];
        for (int i = 0; i < MaxContexts; i++)
        {
            random.GetItems(topology.Phones, context.AsSpan(1));
            context[0] = random.Next(topology[context[window.CentralPosition + 1]].PdfClassCount);
            yield return context;
        }
    }

    private void Add(ReadOnlySpan<int> context, double weight)
    {
        int phone = context[_tree.Window.CentralPosition + 1];
        int pdf = _tree.PdfOf(context);
        if (pdf < 0 || weight <= 0)
            return;

        int otherPdf = OtherPdfOf(context);
        if (otherPdf < 0)
        {
            throw new KlTreeException(
                $"it has no pdf for pdf class {context[0]} of phone {phone}; compare trees of one lang directory");
        }

        if (!_overlaps.TryGetValue((phone, pdf, otherPdf), out PdfOverlap? cell))
            _overlaps[(phone, pdf, otherPdf)] = cell = new PdfOverlap(pdf, otherPdf);
        cell.Weight += weight;
        if (weight > cell.ExampleWeight)
        {
            cell.Example = context.ToArray();
            cell.ExampleWeight = weight;
        }
    }

    /// <summary>
    /// The total weight of the contexts that have one pair of pdfs, and the heaviest of them as an example.
    /// </summary>
    private sealed record PdfOverlap(int Pdf, int OtherPdf)
    {
        public double Weight { get; set; }

        public int[] Example { get; set; } = [];

        public double ExampleWeight { get; set; }
    }
}
