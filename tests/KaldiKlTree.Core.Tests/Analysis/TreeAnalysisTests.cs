using KaldiKlTree.Core.Analysis;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Analysis;

public sealed class TreeAnalysisTests
{
    private static readonly ContextWindow Biphone = new(2, 1);

    [Test]
    public void Roots_are_told_from_questions_about_the_central_phone()
    {
        // The question names phone 3, which cannot reach it, so it lies within the root of 1 and 2.
        TreeNode within = new SplitNode(1, [1, 3], new LeafNode(0), new LeafNode(1));
        TreeNode table = new TableNode(1, [null, null, null, new LeafNode(2), new LeafNode(3)]);
        var outline = new TreeOutline(new DecisionTree(Biphone, new SplitNode(1, [1, 2], within, table)), [1, 2, 3, 4]);

        Assert.That(outline.Roots.Select(root => root.Phones), Is.EqualTo((int[][])[[1, 2], [3], [4]]));
        Assert.That(outline.PdfsOf(2), Is.EqualTo([1]));
        Assert.That(outline.PdfsOf(4), Is.EqualTo([3]));
    }

    [Test]
    public void One_root_of_all_phones_needs_the_roots_file()
    {
        var tree = new DecisionTree(Biphone, new SplitNode(1, [1], new LeafNode(0), new LeafNode(1)));
        Assert.That(new TreeOutline(tree, [1, 2]).Roots, Has.Count.EqualTo(2));
        Assert.That(new TreeOutline(tree, [1, 2], [new Root([1, 2])]).Roots, Has.Count.EqualTo(1));
    }

    [Test]
    public void Gains_are_drops_in_entropy_and_merging_gives_some_back()
    {
        // Three contexts of 10 frames are each sure of a class of their own; the first and the last share a pdf.
        DecisionTree tree = Chain(0, 1, 0);
        StatisticsTable table = Table(10, 10, 10);
        var entropy = Criterion.Create(CriterionKind.Entropy, table.Layout);
        var scores = new TreeScores(new TreeOutline(tree, [1]), LeafStatistics.Of(tree, table, entropy));

        double all = 30 * Math.Log(3), pair = 20 * Math.Log(2);
        Assert.That((double[])[scores.GainAt(0), scores.GainAt(2)], Is.EqualTo([all - pair, pair]).Within(1e-9));
        Assert.That(scores.Gain, Is.EqualTo(all - pair).Within(1e-9));
        Assert.That(scores.PdfFrames, Is.EqualTo([20, 10]));
        Assert.That(scores.Growth().Select(point => point.Leaves), Is.EqualTo([1, 2, 3]));
        Assert.That(scores.Growth().Last().Gain, Is.EqualTo(Math.Log(3)).Within(1e-9));
    }

    [Test]
    public void The_same_tying_under_other_pdf_ids_overlaps_wholly() => Assert.That(
        TreeComparison.Of(Chain(0, 1, 0), Chain(1, 0, 1), Table(1, 2, 3)).On([1]),
        Is.EqualTo(new Agreement(1, 2, 2, 2, null, null)));

    [Test]
    public void Overlap_is_the_mean_share_of_frames_that_a_contexts_two_leaves_have_in_common()
    {
        Agreement agreement = TreeComparison.Of(Chain(0, 0, 1), Chain(0, 1, 1), Table(1, 2, 3)).On([1])!;

        // {a, b} {c} against {a} {b, c}, with 1, 2 and 3 frames.
        Assert.That(agreement.Overlap, Is.EqualTo(((1 * 1.0 / 3) + (2 * 2.0 / 6) + (3 * 3.0 / 5)) / 6).Within(1e-12));
        Assert.That(agreement.SamePdfs, Is.Zero);
        Assert.That((agreement.TiedInFirst!.One[1], agreement.TiedInFirst.Another[1]), Is.EqualTo((2, 1)));
        Assert.That((agreement.TiedInOther!.One[1], agreement.TiedInOther.Another[1]), Is.EqualTo((3, 2)));
    }

    /// <summary>A tree that gives these pdfs after the phones 1, 2 and 3.</summary>
    private static DecisionTree Chain(int first, int second, int third) => new(
        Biphone,
        new SplitNode(0, [1], new LeafNode(first), new SplitNode(0, [2], new LeafNode(second), new LeafNode(third))));

    /// <summary>Phone 1 after the phones 1, 2 and 3, each context with all its weight on a class of its own.</summary>
    private static StatisticsTable Table(params double[] frames) => new(
        new StatisticsLayout(StatisticsKind.Codebook, 3, Moments.Second) { IsSparse = true },
        Biphone.Width,
        [0, 1, 1, 0, 2, 1, 0, 3, 1],
        [.. frames.Select((count, context) => new SparseRow(count, [context], [], [count]))]);
}
