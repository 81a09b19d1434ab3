using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Clustering;

public class MergingTests
{
    private static readonly CriterionKind[] BoundedKinds = [CriterionKind.Gaussian, .. Frames.KlKinds];
    private static readonly CriterionKind[] Kinds = [CriterionKind.FullGaussian, .. BoundedKinds];
    private static readonly ParallelOptions TwoThreads = new() { MaxDegreeOfParallelism = 2 };

    [Test]
    public void Merges_are_those_of_scoring_every_pair(
        [ValueSource(nameof(Kinds))] CriterionKind kind, [Values(0, 0.003, 0.05)] double shareWithin)
    {
        var random = new Random(7);
        var criterion = Criterion.Create(kind, Frames.LayoutFor(kind, 5));
        double[][][] groups = [.. new[] { 150, 0, 1, 9, 70 }.Select(count => Draw(random, criterion, count))];
        double[] losses = [.. groups[0].Zip(groups[0].Skip(1), (a, b) => PlainMerger.Loss(criterion, a, b)).Order()];

        AssertSameMerges(criterion, groups, shareWithin > 0 ? losses[(int)(shareWithin * losses.Length)] : null, 3);
    }

    /// <summary>The points lie on a grid, so that many pairs lose exactly the same.</summary>
    [Test]
    public void Ties_are_broken_as_by_a_heap_of_every_pair(
        [Range(1, 4)] int seed, [Values(1, 7, 300)] int merges, [Values(null, 0.5, 0.88)] double? threshold)
    {
        var random = new Random(seed);
        double[] Point()
        {
            double x = random.Next(40), y = random.Next(40);
            return [4 * x, 4 * y, 4 * (x * x + 1), 4 * (y * y + 1), 4];
        }

        double[][] Group(int count) => [.. Enumerable.Range(0, count).Select(_ => Point())];
        var criterion = Criterion.Create(CriterionKind.Gaussian, Frames.LayoutFor(CriterionKind.Gaussian, 2));
        AssertSameMerges(criterion, [Group(60), Group(210), Group(40)], threshold, merges);
    }

    [Test]
    public void A_limit_that_proves_too_low_leaves_no_trace()
    {
        // Only two pairs are just past the threshold, and the third merge loses far more.
        static double[] At(double x) => [4 * x, 4 * (x * x + 1), 4];
        double[][] points = [At(0), At(1), At(10), At(11), .. Enumerable.Range(2, 60).Select(i => At(10 * i + i * i))];
        var criterion = Criterion.Create(CriterionKind.Gaussian, Frames.LayoutFor(CriterionKind.Gaussian, 1));
        AssertSameMerges(criterion, [points], threshold: 0.99 * 4 * Math.Log(1.25), merges: 3);
    }

    [Test]
    public void A_heap_of_the_low_losses_pops_in_the_order_of_the_full_heap([Values(2, 6, 19)] int limit)
    {
        var random = new Random(limit);
        var full = new FullPairHeap(0);
        var partial = new PartialPairHeap();
        for (int id = 0, low = 0; id < 5000; id++)
        {
            var pair = new MergePair(random.Next(20), id, 0);
            full.Push(0, pair);
            if (pair.Loss <= limit)
            {
                partial.Push(0, pair);
                low++;
            }

            partial.SkipTo(full.Count);
            for (int pops = random.Next(50) == 0 ? random.Next(low + 1) : 0; pops > 0; pops--, low--)
            {
                full.TryPop(out _, out MergePair expected);
                Assert.That((partial.TryPop(out _, out MergePair found), found), Is.EqualTo((true, expected)));
            }
        }
    }

    [Test]
    public void Bounds_never_rule_out_a_pair_within_the_limit(
        [ValueSource(nameof(BoundedKinds))] CriterionKind kind,
        [Values(1, 4, 7, 41)] int dimension,
        [Values(0.01, 3, 60)] double spread)
    {
        var random = new Random(dimension);
        var criterion = Criterion.Create(kind, Frames.LayoutFor(kind, dimension));
        double[] Scaled(double[] sums, double factor) => [.. sums.Select(sum => sum * factor)];
        double[][] points =
            [.. Draw(random, criterion, 40, spread).Select(sums => Scaled(sums, Math.Pow(10, random.Next(-1, 6))))];
        LossBounds bounds = BoundsOf(criterion, points);

        IEnumerable<(int, int)> missed =
            from a in Enumerable.Range(0, points.Length)
            from b in Enumerable.Range(0, points.Length)
            where !IsNear(bounds, a, b, PlainMerger.Loss(criterion, points[a], points[b]))
            select (a, b);
        Assert.That(missed, Is.Empty);
    }

    /// <summary>With one dimension and one variance, the bounds are tight but for rounding.</summary>
    [Test]
    public void Bounds_allow_for_means_far_from_zero([Values(1e3, 9e4, 1e7)] double offset)
    {
        var random = new Random(1);
        var criterion = Criterion.Create(CriterionKind.Gaussian, Frames.LayoutFor(CriterionKind.Gaussian, 1));
        double[] At(double x) => [100 * x, 100 * (x * x + 0.02), 100];
        double[][] points = [.. Enumerable.Range(0, 64).Select(_ => At(offset + 0.3 * random.NextDouble()))];
        LossBounds bounds = BoundsOf(criterion, points);

        bool IsKept(int b) => IsNear(bounds, 0, b, PlainMerger.Loss(criterion, points[0], points[b]));
        Assert.That(Enumerable.Range(1, 63).Where(b => !IsKept(b)), Is.Empty);
    }

    [Test]
    public void Bounds_rule_out_a_pair_that_loses_far_more([ValueSource(nameof(BoundedKinds))] CriterionKind kind)
    {
        var criterion = Criterion.Create(kind, Frames.LayoutFor(kind, 9));
        double[][] points = Draw(new Random(1), criterion, 40);
        LossBounds bounds = BoundsOf(criterion, points);

        bool IsKept(int b) => IsNear(bounds, 0, b, PlainMerger.Loss(criterion, points[0], points[b]) / 10);
        Assert.That(Enumerable.Range(1, 39).Where(IsKept), Is.Empty);
    }

    /// <summary>Merges within the threshold, if there is one, and then so many more times.</summary>
    private static void AssertSameMerges(Criterion criterion, double[][][] groups, double? threshold, int merges)
    {
        var plain = new PlainMerger(criterion, groups);
        var merger = new BottomUpMerger(criterion, groups, TwoThreads);
        if (threshold is double within)
        {
            plain.MergeWithin(within);
            merger.MergeWithin(within);
            Assert.That(merger.Groups.Select(group => group.Assignments()), Is.EqualTo(plain.Assignments));
        }

        int target = plain.Clusters - merges;
        plain.MergeDownTo(target);
        merger.MergeDownTo(target);
        Assert.That(merger.Groups.Select(group => group.Assignments()), Is.EqualTo(plain.Assignments));
    }

    private static double[][] Draw(Random random, Criterion criterion, int count, double spread = 3)
    {
        StatisticsLayout layout = criterion.Layout;
        double[] Point() =>
            Frames.Sum(Frames.Draw(random, layout.Kind, random.Next(1, 12), layout.Dimension, spread), layout.Kind);
        return [.. Enumerable.Range(0, count).Select(_ => Point())];
    }

    /// <summary>Each point is first given other sums, as one that has been merged was.</summary>
    private static LossBounds BoundsOf(Criterion criterion, double[][] points)
    {
        var bounds = LossBounds.For(criterion, [.. Enumerable.Reverse(points)]);
        foreach ((int point, double[] sums) in points.Index())
            bounds.Set(point, sums);
        return bounds;
    }

    private static bool IsNear(LossBounds bounds, int a, int b, double limit) =>
        bounds.Near(a, b / LossBounds.BlockSize, 1u << (b % LossBounds.BlockSize), limit) != 0;
}
