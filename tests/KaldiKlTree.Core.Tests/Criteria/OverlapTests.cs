using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Criteria;

public class OverlapTests
{
    [Test]
    public void Two_unit_Gaussians_two_apart_overlap_by_one_over_e()
    {
        var overlaps = new GaussianOverlaps(new Codebook(1, [0.5f, 0.5f], [0, 2], [1, 1]));
        Assert.That((overlaps.Between(0, 0), overlaps.Between(0, 1)), Is.EqualTo((1.0, Math.Exp(-1))).Within(1e-14));
    }

    [Test]
    public void The_vector_kernel_agrees_with_its_scalar_twin([Values(1, 7, 8, 9, 39)] int dimension)
    {
        var overlaps = new GaussianOverlaps(Frames.Codebook(new Random(dimension), 2, dimension));
        Assert.That(overlaps.Between(0, 1), Is.EqualTo(overlaps.Scalar(0, 1)).Within(1e-10).Percent);
    }

    [TestCase(20, 0)]
    [TestCase(20, 5)]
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
