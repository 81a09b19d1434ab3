using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Criteria;

public class OverlapTests
{
    [Test]
    public void Two_unit_Gaussians_two_apart_overlap_by_one_over_e()
    {
        var overlaps = new GaussianOverlaps(new Codebook(1, [0.5f, 0.5f], [0, 2], [1, 1]));
        Assert.That(overlaps.RowOf(0)[..2].ToArray(), Is.EqualTo(new[] { 1, Math.Exp(-1) }).Within(1e-14));
    }

    [Test]
    public void The_vector_kernel_agrees_with_its_scalar_twin([Values(1, 3, 4, 5, 39)] int dimension)
    {
        var overlaps = new GaussianOverlaps(Frames.Codebook(new Random(dimension), 11, dimension));
        double[] expected = [.. Enumerable.Range(0, 11).Select(other => overlaps.Scalar(2, other))];
        Assert.That(overlaps.RowOf(2)[..11].ToArray(), Is.EqualTo(expected).Within(1e-10).Percent);
    }

    [Test]
    public void Overlaps_do_not_depend_on_the_scale_of_the_features([Values(1e-18f, 1f, 1e18f)] float scale)
    {
        // In each of five dimensions, the means are 0 and 2 and the variances are 1 and 3.
        float[] Rows(float first, float second) => [.. Enumerable.Repeat(first, 5), .. Enumerable.Repeat(second, 5)];
        float precision = 1 / (scale * scale);
        var codebook = new Codebook(5, [0.5f, 0.5f], Rows(0, 2 / (3 * scale)), Rows(precision, precision / 3));

        double expected = Math.Pow(Math.Exp(-0.5) * Math.Sqrt(Math.Sqrt(3) / 2), 5);
        Assert.That(new GaussianOverlaps(codebook).RowOf(0)[1], Is.EqualTo(expected).Within(1e-4).Percent);
    }

    [Test]
    public void The_largest_weights_are_those_that_a_heap_keeps(
        [Values(1, 5, 100)] int top, [Values(3, 130, 1001)] int length, [Values(4, 1000, int.MaxValue)] int levels)
    {
        // Weights of one level differ by less than single precision can tell, or not at all.
        var random = new Random(top + length);
        var largest = new LargestWeights(top, length);
        for (int round = 0; round < 20; round++)
        {
            double Draw() => random.Next(20) < round ? 0 : random.Next(levels) * (1 + random.Next(3) * 1e-12);
            double[] weights = [.. Enumerable.Range(0, length).Select(_ => Draw())];
            int[] found = largest.Of(weights, 10).ToArray();

            Assert.That(found, Is.EqualTo(largest.Scalar(weights, 10).ToArray()));
            Assert.That(
                found.Select(index => weights[index]).OrderDescending(),
                Is.EqualTo(weights.Where(weight => weight > 0).OrderDescending().Take(top)));
        }
    }

    [TestCase(20, 0)]
    [TestCase(20, 5)]
    [TestCase(9000, 3)]
    [TestCase(9000, 250)]
    public void The_gain_follows_the_formula_on_the_largest_weights_whatever_was_scored_before(int gaussians, int top)
    {
        var random = new Random(gaussians + top);
        var overlaps = new GaussianOverlaps(Frames.Codebook(random, gaussians, 3));
        var scorer = new OverlapScorer(overlaps, WeightsOf(gaussians) with { Top = top });
        double[] Row(int frames)
        {
            double[] weights = Frames.Normalized(Enumerable.Range(0, gaussians).Select(_ => random.NextDouble()));
            return [.. weights.Select(w => w * frames), frames];
        }

        (int Index, double Weight)[] Largest(double[] row)
        {
            int count = top > 0 ? top : gaussians;
            (int Index, double Item)[] kept = [.. row[..^1].Index().OrderByDescending(w => w.Item).Take(count)];
            return [.. kept.Select(w => w.Index).Zip(Frames.Normalized(kept.Select(w => w.Item)))];
        }

        for (int question = 0; question < 6; question++)
        {
            double[] yes = Row(100), no = Row(400);
            (int Index, double Weight)[] others = Largest(no);
            double overlap = Largest(yes)
                .Sum(i => others.Sum(j => i.Weight * j.Weight * overlaps.Scalar(i.Index, j.Index)));
            Assert.That(scorer.Of(yes, no).Gain, Is.EqualTo(200 / overlap).Within(1e-8).Percent);
        }
    }

    [Test]
    public void Another_codebook_is_refused() => Assert.That(
        () => Criterion.Create(CriterionKind.Overlap, WeightsOf(8), Frames.Codebook(new Random(1), 4, 2)),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("4 Gaussians, but the statistics have weights for 8"));

    private static StatisticsLayout WeightsOf(int gaussians) => new(StatisticsKind.Codebook, gaussians, Moments.Second);
}
