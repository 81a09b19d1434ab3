using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Search;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Search;

public class SparseSearchTests
{
    private const int Phones = 9, Contexts = 160;

    public enum Weights
    {
        Random,

        /// <summary>Many weights are equal, and so are many gains.</summary>
        Tied,

        /// <summary>Some weights are negative, for which no bound holds.</summary>
        Damaged,
    }

    [Test]
    public void The_sparse_search_finds_the_splits_of_the_dense_search(
        [Values(CriterionKind.Entropy, CriterionKind.Overlap)] CriterionKind kind,
        [Values(5, 61, 2100)] int classes,
        [Values] Weights weights,
        [Values(0, 6)] int minFrames)
    {
        var random = new Random(classes + minFrames);
        StatisticsLayout layout = SparseLayout(classes) with { Top = Math.Min(11, classes - 1) };
        var criterion = Criterion.Create(kind, layout, Frames.Codebook(random, classes, 6));
        StatisticsTable table = DrawTable(random, layout, weights);
        int[] DrawSet() => [.. Enumerable.Range(0, Phones).Where(_ => random.Next(3) == 0)];
        int[][] sets = [.. Enumerable.Range(0, 25).Select(_ => DrawSet()), [0], [1], [0, 1], [0, 1, 2, 3]];
        QuestionPlan[] plans = [.. Enumerable.Range(-1, 4).Select(key => new QuestionPlan(new(key, sets), Phones))];
        var sparse = SplitSearch.For(table, plans, criterion, minFrames);
        SplitSearch dense = DenseSplitSearch.Create(table, plans, criterion, minFrames);

        int[] DrawNode(int size) =>
            [.. Enumerable.Range(0, size).Select(_ => random.Next(Contexts)).Distinct().Order()];
        int[][] nodes = [.. Enumerable.Range(0, 80).Select(node => DrawNode(node % 10 == 0 ? 300 : node % 13))];
        SplitProposal?[] expected = [.. nodes.Select(rows => dense.FindBest(rows))];
        SplitProposal?[] found = [.. nodes.Select(rows => sparse.FindBest(rows))];

        Assert.That(sparse, Is.TypeOf<SparseSplitSearch>());
        Assert.That(expected, Has.Some.Not.Null);
        Assert.That(found.Select(Choice), Is.EqualTo(expected.Select(Choice)));
        Assert.That(found.Select(Gain), Is.EqualTo(expected.Select(Gain)).Within(1e-10).Percent);

        static string Choice(SplitProposal? split) =>
            split is null ? "none" : $"{split with { Gain = 0 }} {string.Join(' ', split.YesValues)}";
        static double Gain(SplitProposal? split) => split?.Gain ?? 0;
    }

    [Test]
    public void Passing_over_zeros_changes_no_bit_of_an_entropy(
        [Values(1, 7, 8, 9, 64, 67, 1003)] int classes, [Values(0.02, 0.3, 0.9)] double density)
    {
        var random = new Random(classes);
        double[] weights =
            [.. Enumerable.Range(0, classes).Select(_ => random.NextDouble() < density ? random.NextDouble() : 0)];
        weights[^1] = 0.3;
        double[] sums = [.. weights, 1.5 * weights.Sum()];
        StatisticsLayout layout = SparseLayout(classes);
        var dense = new EntropyCriterion(layout with { IsSparse = false });

        Assert.That(new EntropyCriterion(layout).Cost(sums), Is.EqualTo(dense.Cost(sums)));
    }

    [Test]
    public void The_rough_logarithm_falls_short_by_no_more_than_it_states()
    {
        var random = new Random(1);
        IEnumerable<double> shortfalls =
            from _ in Enumerable.Range(0, 5000)
            let x = (float)Math.Exp(160 * (random.NextDouble() - 0.5))
            select Math.Log(x) - RoughLog.Of(Vector256.Create(x))[0];
        Assert.That(shortfalls, Has.All.InRange(-1e-5, RoughLog.MaxShortfall));
    }

    private static StatisticsLayout SparseLayout(int classes) =>
        new(StatisticsKind.Codebook, classes, Moments.Second) { IsSparse = true };

    /// <summary>A context's classes depend on its phones, and some contexts lack their neighbours.</summary>
    private static StatisticsTable DrawTable(Random random, StatisticsLayout layout, Weights kind)
    {
        int[] DrawContext() => random.Next(40) == 0
            ? [random.Next(3), Context.Absent, 0, Context.Absent]
            : [random.Next(3), random.Next(Phones), random.Next(1, Phones), random.Next(Phones)];
        double DrawWeight() => kind switch
        {
            Weights.Tied => 1,
            Weights.Damaged when random.Next(30) == 0 => -0.05,
            _ => 0.1 + Math.Pow(random.NextDouble(), 4),
        };
        SparseRow DrawRow(int[] context)
        {
            int count = layout.Dimension;
            int DrawClass() => (7 * (context[random.Next(4)] + 1) + random.Next(count / 3)) % count;
            int[] classes = [.. Enumerable.Range(0, 8).Select(_ => DrawClass()).Distinct().Order()];
            double frames = kind == Weights.Tied ? 2 : random.Next(1, 9);
            double[] weights = Frames.Normalized(classes.Select(_ => DrawWeight()));
            return new SparseRow(frames, classes, [], [.. weights.Select(weight => weight * frames)]);
        }

        int[][] contexts = [.. Enumerable.Range(0, Contexts).Select(_ => DrawContext())];
        SparseRow[] rows = [.. contexts.Select(DrawRow)];
        return new StatisticsTable(layout, 3, [.. contexts.SelectMany(context => context)], rows);
    }
}
