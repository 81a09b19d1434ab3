using CsCheck;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Tests.Trees;
using KaldiKlTree.Core.Trees;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace KaldiKlTree.Core.Tests.Criteria;

public class FullGaussianTests
{
    private const StatisticsKind Full = StatisticsKind.FullGaussian;
    private const double Floor = 0.01f;

    private static readonly double Log2Pi = Math.Log(2 * Math.PI);

    [Test]
    public void The_cost_of_four_points_has_its_closed_form()
    {
        // The variances are 5 and the covariance is 4, which is shrunk by 4 / (4 + 2).
        double[][] frames = [[3, 3], [-3, -3], [1, -1], [-1, 1]];
        double determinant = 25 - Math.Pow(4 * 4 / 6.0, 2);
        Assert.That(CostOf(frames), Is.EqualTo(2 * (Math.Log(determinant) + 2 * (1 + Log2Pi))).Within(1e-12));
    }

    [Test]
    public void The_cost_is_that_of_the_shrunk_covariance_even_with_fewer_frames_than_dimensions() =>
        Property.Check(Gen.Select(Gen.Int, Gen.Int[1, 20], Gen.Int[1, 30]), draw =>
        {
            (int seed, int dimension, int count) = draw;
            double[][] frames = Correlated(new Random(seed), count, dimension);
            Matrix<double> shrunk = ShrunkCovariance(frames);
            double ratios = (Covariance(frames).Diagonal() / shrunk.Diagonal()).Sum();
            double expected = count / 2.0 * (Math.Log(shrunk.LU().Determinant) + ratios + dimension * Log2Pi);
            return Math.Abs(CostOf(frames) - expected) < 1e-7;
        });

    [Test]
    public void The_held_out_cost_is_the_negative_log_density_of_each_frame(
        [Values(1, 2, 13, 39)] int dimension, [Values(1, 5, 60)] int count)
    {
        double[][] frames = Correlated(new Random(count), count + 7, dimension);
        double[][] training = frames[..count], others = frames[count..];
        Matrix<double> shrunk = ShrunkCovariance(training), inverse = shrunk.Inverse();
        double constant = Math.Log(shrunk.LU().Determinant) + dimension * Log2Pi;
        double expected = others
            .Select(frame => CreateVector.Dense(frame) - MeanOf(training))
            .Sum(offset => (constant + offset * inverse * offset) / 2);

        double cost = FormulaFor(dimension).HeldOutCost(Frames.Sum(training, Full), Frames.Sum(others, Full));

        Assert.That(cost, Is.EqualTo(expected).Within(1e-7).Percent);
    }

    [Test]
    public void Uncorrelated_frames_cost_what_the_diagonal_criterion_says([Values(0.01, 3)] double spread)
    {
        // The corners of a box. With the smaller spread, its variances are below the floor.
        double[][] frames =
        [
            .. Enumerable.Range(0, 8).Select(corner => new[] { corner & 1, corner & 2, corner & 4 })
                .Select(corner => corner.Select(side => 5 + spread * side).ToArray()),
        ];
        Assert.That(CostOf(frames), Is.EqualTo(Frames.Surprise(frames, frames, Floor)).Within(1e-8));
    }

    [Test]
    public void A_rotation_barely_changes_the_gain_of_large_nodes()
    {
        var random = new Random(1);
        double[][] frames = [.. Correlated(random, 40, 4), .. Correlated(random, 40, 4)];
        Matrix<double> rotation = CreateMatrix.Random<double>(4, 4, new Normal(random)).QR().Q;
        double[][] rotated = [.. frames.Select(frame => (rotation * CreateVector.Dense(frame)).ToArray())];

        // Each frame counts a billion times, so shrinkage vanishes.
        static double Cost(double[][] some) => FormulaFor(4).Cost([.. Frames.Sum(some, Full).Select(sum => 1e9 * sum)]);
        static double Gain(double[][] all) => Cost(all) - Cost(all[..40]) - Cost(all[40..]);
        Assert.That(Gain(rotated), Is.Positive.And.EqualTo(Gain(frames)).Within(1e-4).Percent);
    }

    [Test]
    public void Cutting_off_a_small_node_of_noise_gains_less_than_halving([Values(20, 40, 100)] int small)
    {
        var noise = new Normal(new Random(2));
        double[][] frames = [.. Enumerable.Range(0, 2000).Select(_ => noise.Samples().Take(39).ToArray())];
        double CostOfCut(int cut) => CostOf(frames[..cut]) + CostOf(frames[cut..]);
        Assert.That(CostOfCut(small), Is.GreaterThan(CostOfCut(1000)));
    }

    [Test]
    public void Sums_that_no_frames_could_give_count_as_uncorrelated()
    {
        // Ten frames with means of 0, variances of 1, and a covariance of 5.
        Assert.That(FormulaFor(2).Cost([0, 0, 10, 10, 50, 10]), Is.EqualTo(10 * (1 + Log2Pi)).Within(1e-12));
    }

    [Test]
    public void No_frames_cost_nothing() => Assert.That(FormulaFor(2).Cost(new double[6]), Is.Zero);

    [Test]
    public void The_accumulated_row_holds_the_sums_of_all_products([Values(1, 2, 5, 9, 17, 39)] int dimension)
    {
        // Small whole numbers, whose squares are exact in single precision.
        var random = new Random(dimension);
        double[] Draw() => [.. Enumerable.Range(0, dimension).Select(_ => (double)random.Next(-99, 100))];
        double[][] frames = [Draw(), Draw(), Draw()];
        double[] row = new double[Frames.LayoutFor(CriterionKind.FullGaussian, dimension).RowLength];

        CovarianceAccumulator.AddFrames([.. frames.SelectMany(frame => frame).Select(x => (float)x)], dimension, row);

        Assert.That(row, Is.EqualTo(Frames.Sum(frames, Full)));
    }

    [Test]
    public void Merging_counts_a_negative_loss_as_a_gain()
    {
        // Two leaves with the same Gaussian are shrunk less once they are pooled.
        double[][] frames = [[3, 3], [-3, -3], [1, -1], [-1, 1]];
        var criterion = Criterion.Create(CriterionKind.FullGaussian, Frames.LayoutFor(CriterionKind.FullGaussian, 2));
        double[] sums = Frames.Sum(frames, Full);
        var merger = new Core.Clustering.BottomUpMerger(criterion, [[sums, sums]], new ParallelOptions());

        merger.MergeWithin(threshold: 1);

        double expected = 4 * Math.Log((25 - Math.Pow(4 * 8 / 10.0, 2)) / (25 - Math.Pow(4 * 4 / 6.0, 2)));
        Assert.That(merger.Groups[0].TotalLoss, Is.Negative.And.EqualTo(expected).Within(1e-12));
    }

    [Test]
    public void Description_length_charges_for_half_of_the_parameters()
    {
        // Five means and fifteen covariances. The first root has the phones 1 and 2.
        var corpus = new ToyCorpus(CriterionKind.FullGaussian, seed: 5);
        double frames = corpus.Seen.Where(seen => seen.Context[2] <= 2).Sum(seen => seen.Frames.Length);
        double firstGain = corpus.Grow(new()).Splits.First(split => split.Root == 0).Gain;
        double breakEven = firstGain / (10 * Math.Log(frames));
        IEnumerable<Split> SplitsAt(double factor) =>
            corpus.Grow(new() { MdlFactor = factor }).Splits.Where(split => split.Root == 0);

        Assert.That(SplitsAt(0.99 * breakEven), Is.Not.Empty);
        Assert.That(SplitsAt(1.01 * breakEven), Is.Empty);
    }

    private static FullGaussianCriterion FormulaFor(int dimension) =>
        new(Frames.LayoutFor(CriterionKind.FullGaussian, dimension));

    private static double CostOf(double[][] frames) => FormulaFor(frames[0].Length).Cost(Frames.Sum(frames, Full));

    /// <summary>Frames whose values are running sums of independent ones.</summary>
    private static double[][] Correlated(Random random, int count, int dimension) =>
    [
        .. Frames.Draw(random, Full, count, dimension)
            .Select(frame => frame.Select((_, k) => frame[..(k + 1)].Sum()).ToArray()),
    ];

    private static Vector<double> MeanOf(double[][] frames) =>
        CreateMatrix.DenseOfRowArrays(frames).ColumnSums() / frames.Length;

    private static Matrix<double> Covariance(double[][] frames)
    {
        Vector<double> mean = MeanOf(frames);
        var offsets = CreateMatrix.DenseOfRowVectors(frames.Select(frame => CreateVector.Dense(frame) - mean));
        return offsets.TransposeThisAndMultiply(offsets) / frames.Length;
    }

    private static Matrix<double> ShrunkCovariance(double[][] frames)
    {
        double weight = frames.Length / (double)(frames.Length + frames[0].Length);
        return Covariance(frames).MapIndexed((i, j, value) => i == j ? Math.Max(value, Floor) : weight * value);
    }
}
