using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Trees;

/// <summary>Two phones of one state in one root, with one feature and no variance floor.</summary>
public class OddInputTests
{
    private static readonly StatisticsLayout Layout = new(StatisticsKind.Gaussian, 1) { VarianceFloor = 0 };
    private static readonly Criterion Gaussian = Criterion.Create(CriterionKind.Gaussian, Layout);

    private static readonly TreeSetup Setup =
        new(ContextWindow.Triphone, [new([1, 2])], [0, 1, 1], new QuestionSet([new(0, [[1]]), new(1, [[1]])]));

    [Test]
    public void Questions_for_a_narrower_window_bring_a_warning()
    {
        List<string> warnings = [];
        Setup.Check(warnings.Add);
        Assert.That(warnings, Has.One.Contains("nothing is asked past position 1, but `ContextWidth` is 3"));
    }

    [Test]
    public void A_backoff_tree_answers_for_a_context_independent_phone_in_a_root_with_others()
    {
        int[] independent = [0, Context.Absent, 1, Context.Absent], frequent = [0, 1, 2, 1];
        StatisticsTable table = TableOf((frequent, [0, 9, 9]), (independent, [0, 9, 9]));
        DecisionTree tree = BackoffTree.Of(Setup, table, minCount: 5);
        Assert.That((tree.PdfOf(independent), tree.PdfOf(frequent)), Is.EqualTo((0, 1)));
    }

    [Test]
    public void A_split_that_gains_without_bound_brings_a_warning()
    {
        // Squares are rounded to floats, so the variance of one frame can come out just below zero.
        StatisticsTable table = TableOf(([0, 1, 1, 1], [3, 8.999999, 1]), ([0, 2, 1, 1], [0, 9, 9]));
        List<string> warnings = [];
        BuiltTree built = new TreeBuilder(Setup, Gaussian, new() { RoundLeaves = false }, warnings.Add).Build(table);
        Assert.That(built.Growth.Splits, Has.Count.EqualTo(1));
        Assert.That(warnings, Has.One.Contains("the gain is infinite for 1 of the splits"));
    }

    [Test]
    public void Cross_validation_refuses_a_leaf_without_variance()
    {
        var builder = new TreeBuilder(Setup, Gaussian, new(), _ => { });
        var fold = FoldGrowth.Of(builder, TableOf(([0, 1, 1, 1], [3, 9, 1])), TableOf(([0, 1, 1, 1], [2, 4, 1])));
        Assert.That(
            () => HeldOutCurve.Of([fold]), Throws.TypeOf<KlTreeException>().With.Message.Contains("`VarianceFloor`"));
    }

    [Test]
    public void Bottom_up_tying_refuses_too_many_contexts_with_a_cure_that_it_has()
    {
        static (int[], double[]) After(int left) => ([0, left, 1, 1], [0, 1, 1]);
        StatisticsTable table = TableOf([.. Enumerable.Range(0, MergeGroup.MaxPoints + 1).Select(After)]);
        Assert.That(
            () => StateClusterer.Cluster(table, 1, Gaussian, 10, new() { MaxDegreeOfParallelism = 1 }),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("a smaller `ContextWidth`"));
    }

    private static StatisticsTable TableOf(params (int[] Context, double[] Sums)[] contexts)
    {
        var rows = new RowStore(Layout.RowLength);
        foreach ((_, double[] sums) in contexts)
            sums.CopyTo(rows[rows.Add()]);
        return new StatisticsTable(Layout, 3, [.. contexts.SelectMany(seen => seen.Context)], rows);
    }
}
