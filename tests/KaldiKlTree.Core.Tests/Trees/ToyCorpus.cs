using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Trees;

/// <summary>Seeded triphones of eight phones with two states, in four roots, and random questions about them.</summary>
internal sealed class ToyCorpus
{
    public const int Phones = 8, PdfClasses = 2, Dimension = 5;

    public ToyCorpus(CriterionKind kind, int seed)
    {
        var random = new Random(seed);
        StatisticsLayout layout = Frames.LayoutFor(kind, Dimension);
        Criterion = Criterion.Create(kind, layout, Frames.Codebook(random, Dimension, 2));
        double[][] DrawFrames() => Frames.Draw(random, layout.Kind, random.Next(2, 9), Dimension);
        int[] DrawSet() => [.. Enumerable.Range(0, Phones + 1).Where(_ => random.Next(3) == 0)];
        Seen = [.. AllContexts.Where(_ => random.Next(8) == 0).Select(context => (context, DrawFrames()))];
        int[][] sets = [.. Enumerable.Range(0, 14).Select(_ => DrawSet())];
        Setup = new TreeSetup(
            ContextWindow.Triphone,
            [new([1, 2]), new([3], Shared: false), new([4, 5, 6]), new([7, 8], Split: false)],
            [0, .. Enumerable.Repeat(PdfClasses, Phones)],
            new QuestionSet([new(-1, [[0]]), new(0, sets), new(1, sets), new(2, sets)]));
    }

    public static IEnumerable<int[]> AllContexts =>
        from pdfClass in Enumerable.Range(0, PdfClasses)
        from left in Enumerable.Range(0, Phones + 1)
        from centre in Enumerable.Range(1, Phones)
        from right in Enumerable.Range(0, Phones + 1)
        select new[] { pdfClass, left, centre, right };

    public Criterion Criterion { get; }

    public TreeSetup Setup { get; init; }

    public (int[] Context, double[][] Frames)[] Seen { get; }

    public StatisticsTable Table => TableOf(Seen);

    public StatisticsTable TableOf(IEnumerable<(int[] Context, double[][] Frames)> contexts)
    {
        var rows = new RowStore(Criterion.Layout.RowLength);
        foreach ((_, double[][] frames) in contexts)
            Frames.Sum(frames, Criterion.Layout.Kind).CopyTo(rows[rows.Add()]);
        return new StatisticsTable(Criterion.Layout, 3, [.. contexts.SelectMany(seen => seen.Context)], rows);
    }

    /// <summary>A builder with no threshold, and with no least count unless the options set one.</summary>
    public TreeBuilder Builder(TreeOptions options, Action<string>? warn = null)
    {
        options = options with { Threshold = options.Threshold ?? 0, MinCount = options.MinCount ?? 0 };
        return new(Setup, Criterion, options, warn ?? (_ => { }));
    }

    public Growth Grow(TreeOptions options) => Builder(options).Grow(Table);

    public BuiltTree Build(TreeOptions options) => Builder(options).Build(Table);

    public double CostOf(IEnumerable<(int[] Context, double[][] Frames)> contexts) =>
        Criterion.Formula.Cost(Frames.Sum([.. contexts.SelectMany(seen => seen.Frames)], Criterion.Layout.Kind));

    public double CostUnder(DecisionTree tree) => Seen.GroupBy(seen => tree.PdfOf(seen.Context)).Sum(CostOf);

    public static int[] Tying(DecisionTree tree) => [.. AllContexts.Select(context => tree.PdfOf(context))];

    /// <summary>Splits in a form that compares by value.</summary>
    public static string[] Listing(Growth growth) =>
    [
        .. from split in growth.Splits
           select $"{split with { YesValues = [], ChildSums = null }} {string.Join(' ', split.YesValues)}",
    ];
}
