using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Criteria;

/// <summary>An estimate may be rough, but the gain by the definition must lie within its error.</summary>
internal sealed class ScreenTests
{
    private static readonly int[] Dimensions = [1, 3, 4, 7, 8, 9, 39, 48, 49, 130];

    [Test]
    public void A_Gaussian_estimate_is_the_drop_in_surprise(
        [ValueSource(nameof(Dimensions))] int dimension, [Values(0.2, 3, 300)] double spread)
    {
        StatisticsLayout layout = Frames.LayoutFor(CriterionKind.Gaussian, dimension);
        (double[][] yes, double[][] no) = DrawSides(layout, spread);
        double Cost(double[][] frames) => Frames.Surprise(frames, frames, (float)layout.VarianceFloor);

        Estimate estimate = EstimateOf(new GaussianScreen(layout), layout, yes, no);

        Assert.That(estimate.Error, Is.LessThan(1e-5 * (yes.Length + no.Length)));
        Assert.That(estimate.Gain, Is.EqualTo(Cost([.. yes, .. no]) - Cost(yes) - Cost(no)).Within(estimate.Error));
    }

    [Test]
    public void A_KL_estimate_is_within_its_error_of_the_drop_in_divergence(
        [ValueSource(nameof(Dimensions))] int dimension, [Values(0.2, 3, 25)] double spread)
    {
        StatisticsLayout layout = Frames.LayoutFor(CriterionKind.Kl, dimension);
        (double[][] yes, double[][] no) = DrawSides(layout, spread);
        static double Cost(double[][] frames) =>
            Frames.Divergence(CriterionKind.Kl, frames, Frames.Centroid(CriterionKind.Kl, frames));

        Estimate estimate = EstimateOf(new KlScreen(layout), layout, yes, no);

        Assert.That(estimate.Error, Is.LessThan(2e-5 * (yes.Length + no.Length)));
        Assert.That(estimate.Gain, Is.EqualTo(Cost([.. yes, .. no]) - Cost(yes) - Cost(no)).Within(estimate.Error));
    }

    [Test]
    public void Variances_whose_product_overflows_rule_nothing_out()
    {
        StatisticsLayout layout = Frames.LayoutFor(CriterionKind.Gaussian, 48);
        (double[][] yes, double[][] no) = DrawSides(layout, spread: 1e6);
        Assert.That(EstimateOf(new GaussianScreen(layout), layout, yes, no), Is.EqualTo(Estimate.Unknown));
    }

    [Test]
    public void A_floor_under_which_a_product_could_underflow_rules_nothing_out()
    {
        StatisticsLayout layout = Frames.LayoutFor(CriterionKind.Gaussian, 48) with { VarianceFloor = 1e-9 };
        (double[][] yes, double[][] no) = DrawSides(layout, spread: 1e-3);
        Assert.That(EstimateOf(new GaussianScreen(layout), layout, yes, no), Is.EqualTo(Estimate.Unknown));
    }

    [Test]
    public void Logits_beyond_the_range_of_a_float_rule_nothing_out([Values(-500, 500)] double logit)
    {
        var screen = new KlScreen(new StatisticsLayout(StatisticsKind.Gaussian, 2, Moments.First));
        double[] parent = [0, 0, 2], yes = [logit, logit, 1];
        screen.SetParent(parent);
        Assert.That(screen.Of(parent, yes), Is.EqualTo(Estimate.Unknown));
    }

    private static (double[][] Yes, double[][] No) DrawSides(StatisticsLayout layout, double spread)
    {
        var random = new Random(layout.Dimension);
        return (
            Frames.Draw(random, layout.Kind, 9, layout.Dimension, spread),
            Frames.Draw(random, layout.Kind, 40, layout.Dimension, spread));
    }

    private static Estimate EstimateOf(ISplitScreen screen, StatisticsLayout layout, double[][] yes, double[][] no)
    {
        double[] parent = Frames.Sum([.. yes, .. no], layout.Kind);
        screen.SetParent(parent);
        return screen.Of(parent, Frames.Sum(yes, layout.Kind));
    }
}
