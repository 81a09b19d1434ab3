using CsCheck;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Criteria;

public class CriterionTests
{
    private static readonly int[] Dimensions = [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 39, 128, 129, 300];

    private static readonly CriterionKind[] WithCost = [CriterionKind.Gaussian, .. Frames.KlKinds];

    [Test]
    public void The_vector_kernel_agrees_with_its_scalar_twin(
        [ValueSource(nameof(WithCost))] CriterionKind kind, [ValueSource(nameof(Dimensions))] int dimension)
    {
        StatisticsLayout layout = Frames.LayoutFor(kind, dimension);
        double[] sums = Frames.Sum(Frames.Draw(new Random(dimension), layout.Kind, 9, dimension), layout.Kind);
        ICriterion formula = Criterion.Create(kind, layout).Formula;
        double twin = formula switch
        {
            GaussianCriterion gaussian => gaussian.Scalar(sums),
            KlCriterion kl => kl.Scalar(sums),
            EntropyCriterion entropy => entropy.Scalar(sums),
            _ => ((SymmetricKlCriterion)formula).Scalar(sums),
        };
        Assert.That(formula.Cost(sums), Is.EqualTo(twin).Within(1e-11 * (1 + Math.Abs(twin))));
    }

    [Test]
    public void The_rounded_Gaussian_cost_is_the_float_of_the_twin_at_any_scale(
        [Values(1e-30, 1e-3, 1, 1e3, 1e30)] double spread) =>
        Property.Check(Gen.Select(Gen.Int, Gen.Int[1, 200], Gen.Int[1, 4], Gen.OneOfConst(1e-40, 0.01, 3.0)), draw =>
        {
            (int seed, int dimension, int count, double floor) = draw;
            var gaussian = new GaussianCriterion(new(StatisticsKind.Gaussian, dimension) { VarianceFloor = floor });
            double[][] frames = Frames.Draw(new Random(seed), StatisticsKind.Gaussian, count, dimension, spread);
            double[] sums = Frames.Sum(frames, StatisticsKind.Gaussian);
            return gaussian.KaldiCost(sums) == (float)gaussian.Scalar(sums);
        });

    [Test]
    public void The_cost_from_sums_is_the_divergence_summed_frame_by_frame(
        [ValueSource(typeof(Frames), nameof(Frames.KlKinds))] CriterionKind kind,
        [Values(0.01, 3, 60)] double spread) =>
        Property.Check(Gen.Select(Gen.Int, Gen.Int[2, 20], Gen.Int[1, 12]), draw =>
        {
            (int seed, int dimension, int count) = draw;
            double[][] frames = Frames.Draw(new Random(seed), StatisticsKind.Posterior, count, dimension, spread);
            double[] y = Frames.Centroid(kind, frames);
            double[] sums = Frames.Sum(frames, StatisticsKind.Posterior);
            double cost = Criterion.Create(kind, Frames.LayoutFor(kind, dimension)).Cost(sums);
            return Math.Abs(y.Sum() - 1) < 1e-12 && Math.Abs(cost - Frames.Divergence(kind, frames, y)) < 1e-9;
        });

    [Test]
    public void No_distribution_is_closer_to_the_frames_than_the_centroid(
        [ValueSource(typeof(Frames), nameof(Frames.KlKinds))] CriterionKind kind, [Values(3, 60)] double spread) =>
        Property.Check(Gen.Select(Gen.Int, Gen.Int[2, 20], Gen.OneOfConst(1e-3, 0.1, 2.0)), draw =>
        {
            (int seed, int dimension, double distance) = draw;
            var random = new Random(seed);
            double[][] frames = Frames.Draw(random, StatisticsKind.Posterior, 8, dimension, spread);
            double[] y = Frames.Centroid(kind, frames);
            double[] other = Frames.Normalized(y.Select(yk => yk * Math.Exp(distance * random.NextDouble())));
            return Frames.Divergence(kind, frames, y) <= Frames.Divergence(kind, frames, other) + 1e-12;
        });

    [Test]
    public void The_centroids_of_two_frames_are_their_geometric_and_arithmetic_means()
    {
        double[][] frames = [[0.9, 0.1], [0.5, 0.5]];
        Assert.That(Frames.Centroid(CriterionKind.Kl, frames), Is.EqualTo([0.75, 0.25]).Within(1e-14));
        Assert.That(Frames.Centroid(CriterionKind.ReverseKl, frames), Is.EqualTo([0.7, 0.3]).Within(1e-14));
    }

    [Test]
    public void The_symmetric_centroid_of_two_frames_is_where_the_slope_of_their_divergence_is_zero()
    {
        // For y = (p, 1 − p) and the mean a = 0.7, the slope of Σ KL(y‖z) + KL(z‖y) over each frame is
        // logit p − mean logit z + (p − a) / (p (1 − p)). It rises with p, so bisection finds its zero.
        static double Logit(double p) => Math.Log(p / (1 - p));
        static double Slope(double p) => Logit(p) - ((Logit(0.9) + Logit(0.5)) / 2) + ((p - 0.7) / (p * (1 - p)));
        double low = 0.01, high = 0.99;
        while (high - low > 1e-14)
        {
            double middle = (low + high) / 2;
            (low, high) = Slope(middle) < 0 ? (middle, high) : (low, middle);
        }

        double[] centroid = Frames.Centroid(CriterionKind.SymmetricKl, [[0.9, 0.1], [0.5, 0.5]]);
        Assert.That(centroid, Is.EqualTo([low, 1 - low]).Within(1e-10));
    }

    [Test]
    public void Every_criterion_is_described_and_no_other_runs()
    {
        Assert.That(CriterionInfo.All.Select(info => info.Kind), Is.EqualTo(Enum.GetValues<CriterionKind>()));
        Assert.That(
            () => Criterion.Create((CriterionKind)99, Frames.LayoutFor(CriterionKind.Kl, 3)),
            Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void The_Gaussian_cost_is_the_negative_log_likelihood([Values(0.1, 3)] double spread)
    {
        var random = new Random(3);
        double[][] training = Frames.Draw(random, StatisticsKind.Gaussian, 20, 13, spread);
        double[][] others = Frames.Draw(random, StatisticsKind.Gaussian, 7, 13, spread);
        var gaussian = new GaussianCriterion(Frames.LayoutFor(CriterionKind.Gaussian, 13));
        double[] sums = Frames.Sum(training, StatisticsKind.Gaussian);
        Assert.That(gaussian.Cost(sums), Is.EqualTo(Frames.Surprise(training, training, 0.01f)).Within(1e-9));
        double heldOutCost = gaussian.HeldOutCost(sums, Frames.Sum(others, StatisticsKind.Gaussian));
        Assert.That(heldOutCost, Is.EqualTo(Frames.Surprise(others, training, 0.01f)).Within(1e-9));
    }

    [Test]
    public void The_held_out_cost_is_the_divergence_of_new_frames_from_the_centroid(
        [ValueSource(typeof(Frames), nameof(Frames.KlKinds))] CriterionKind kind)
    {
        var random = new Random(4);
        double[][] training = Frames.Draw(random, StatisticsKind.Posterior, 30, 11);
        double[][] others = Frames.Draw(random, StatisticsKind.Posterior, 7, 11);
        double[] y = kind == CriterionKind.ReverseKl
            ? Frames.Centroid(kind, [.. training, Frames.Normalized(Enumerable.Repeat(1.0, 11))])
            : Frames.Centroid(kind, training);
        double cost = Criterion.Create(kind, Frames.LayoutFor(kind, 11)).Formula
            .HeldOutCost(Frames.Sum(training, StatisticsKind.Posterior), Frames.Sum(others, StatisticsKind.Posterior));
        Assert.That(cost, Is.EqualTo(Frames.Divergence(kind, others, y)).Within(1e-10));
    }

    [Test]
    public void No_split_has_a_negative_gain([ValueSource(nameof(WithCost))] CriterionKind kind) =>
        Property.Check(Gen.Select(Gen.Int, Gen.Int[2, 20], Gen.Int[1, 9]), draw =>
        {
            (int seed, int dimension, int cut) = draw;
            StatisticsLayout layout = Frames.LayoutFor(kind, dimension);
            double[][] frames = Frames.Draw(new Random(seed), layout.Kind, 10, dimension);
            ICriterion formula = Criterion.Create(kind, layout).Formula;
            double CostOf(double[][] some) => formula.Cost(Frames.Sum(some, layout.Kind));
            return CostOf(frames) - CostOf(frames[..cut]) - CostOf(frames[cut..]) > -1e-10;
        });

    [Test]
    public void Shifted_logarithms_of_sparse_rows_cost_the_same(
        [ValueSource(typeof(Frames), nameof(Frames.KlKinds))] CriterionKind kind)
    {
        double[][] frames = Frames.Draw(new Random(5), StatisticsKind.Posterior, 6, 10, spread: 60);
        double[] dense = Frames.Sum(frames, StatisticsKind.Posterior);
        double shift = frames.Length * Math.Log(StatisticsLayout.PosteriorFloor);
        double[] sparse = [.. dense[..10].Select(logSum => logSum - shift), .. dense[10..]];
        StatisticsLayout layout = Frames.LayoutFor(kind, 10);
        Assert.That(
            Criterion.Create(kind, layout with { IsSparse = true }).Cost(sparse),
            Is.EqualTo(Criterion.Create(kind, layout).Cost(dense)).Within(1e-9));
    }

    [Test]
    public void A_criterion_is_refused_on_statistics_that_lack_its_sums() => Assert.That(
        () => Criterion.Create(CriterionKind.ReverseKl, Frames.LayoutFor(CriterionKind.Gaussian, 3)),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("'reverse-kl' cannot score Gaussian statistics"));
}
