using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The negative log-likelihood under a diagonal Gaussian: N/2 · Σₖ [vₖ/fₖ + log 2π fₖ], with the variances v and
/// f = max(v, floor).
/// </summary>
internal readonly struct GaussianCriterion : ICriterion
{
    private const double Log2Pi = 1.8378770664093454835606594728112;

    /// <summary>How many variances are multiplied in one lane before a logarithm is taken.</summary>
    private const int FactorsInLane = 16;

    /// <summary>
    /// A product that is zero, subnormal or infinite has a vector logarithm of greater magnitude than this.
    /// </summary>
    private const double MaxLog = 660;

    private readonly int _dimension;
    private readonly double _floor, _inverseFloor, _padding, _constant;

    public GaussianCriterion(StatisticsLayout layout)
    {
        // Kaldi's files hold the floor as a double, but it passes through a float on the way to every sum.
        _dimension = layout.Dimension;
        _floor = (float)layout.VarianceFloor;
        _inverseFloor = _floor > 0 ? 1 / _floor : 0;

        // Unused lanes get a variance above the floor, whose logarithm the constant takes out again.
        _padding = Math.Max(1, 2 * _floor);
        int unusedLanes = -_dimension & (Lanes.Count - 1);
        _constant = _dimension * (1 + Log2Pi) - unusedLanes * Math.Log(_padding);
    }

    public double Cost(ReadOnlySpan<double> sums) =>
        Vectorized(sums, divide: false) is var cost and not double.NaN ? cost : Scalar(sums);

    /// <summary>Exactly the float that Kaldi's <c>GaussClusterable::Objf</c> returns, negated.</summary>
    public float KaldiCost(ReadOnlySpan<double> sums)
    {
        // Dividing by the frame count, as Kaldi does, gives exactly Kaldi's variances, so only the order of the final
        // sums differs. That can change the float only next to a rounding boundary, where the scalar code decides.
        double cost = Vectorized(sums, divide: true);
        double error = 1e-12 * (Math.Abs(cost) + Math.Abs(sums[^1]) * _dimension);
        float low = (float)(cost - error);
        return low == (float)(cost + error) ? low : (float)Scalar(sums);
    }

    /// <summary>
    /// A bound on how much the order of summation can change <see cref="Cost"/> for any subset of these frames.
    /// Cancellation in the variances magnifies that error.
    /// </summary>
    public double SummationError(ReadOnlySpan<double> sums) =>
        1e-14 * TensorPrimitives.Sum(sums.Slice(_dimension, _dimension)) / _floor + 1e-12 * sums[^1] * _dimension;

    public double HeldOutCost(ReadOnlySpan<double> trained, ReadOnlySpan<double> heldOut)
    {
        double cost = 0, frames = heldOut[^1];
        for (int k = 0; k < _dimension; k++)
        {
            double mean = trained[k] / trained[^1];
            double variance = Math.Max(trained[_dimension + k] / trained[^1] - mean * mean, _floor);
            double squares = heldOut[_dimension + k] - 2 * mean * heldOut[k] + frames * mean * mean;
            cost += squares / variance + frames * (Log2Pi + Math.Log(variance));
        }

        return cost / 2;
    }

    /// <summary>
    /// The scalar equivalent of <see cref="Cost"/>. It rounds as Kaldi does, by taking logarithms of running products.
    /// </summary>
    public double Scalar(ReadOnlySpan<double> sums)
    {
        double frames = sums[^1], halfRatios = 0, logs = 0, product = 1;
        if (frames <= 0)
            return 0;
        for (int k = 0; k < _dimension; k++)
        {
            double mean = sums[k] / frames, variance = sums[_dimension + k] / frames - mean * mean;
            double floored = Math.Max(variance, _floor);
            halfRatios += 0.5 * variance / floored;
            product *= floored;
            if (product is < 1e-10 or > 1e10)
            {
                logs = logs + Math.Log(product);
                product = 1;
            }
        }

        double perFrame = halfRatios + 0.5 * (logs + Math.Log(product) + Log2Pi * _dimension);
        return double.IsNaN(perFrame) ? 0 : perFrame * frames;
    }

    /// <summary>The cost, or NaN where a product of variances leaves the range of a double.</summary>
    private double Vectorized(ReadOnlySpan<double> sums, bool divide)
    {
        double frames = sums[^1];
        if (frames <= 0)
            return 0;

        var first = new PaddedVectors(sums[.._dimension], 0);
        var second = new PaddedVectors(sums.Slice(_dimension, _dimension), _padding * frames);
        Vector512<double> scale = Vector512.Create(divide ? frames : 1 / frames), floor = Vector512.Create(_floor);
        Vector512<double> logs = default, shortfall = default;
        for (int i = 0; i < first.Count;)
        {
            Vector512<double> product = Vector512<double>.One;
            for (int end = Math.Min(first.Count, i + FactorsInLane); i < end; i++)
            {
                Vector512<double> mean = divide ? first[i] / scale : first[i] * scale;
                Vector512<double> variance = (divide ? second[i] / scale : second[i] * scale) - mean * mean;
                Vector512<double> floored = Vector512.MaxNative(variance, floor);
                shortfall += variance - floored;
                product *= floored;
            }

            Vector512<double> log = VectorMath.Log(product);
            if (!Vector512.LessThanAll(Vector512.Abs(log), Vector512.Create(MaxLog)))
                return double.NaN;
            logs += log;
        }

        // Σ v/f = dimension + Σ (v − f)/floor, since f differs from v only where it equals the floor.
        return 0.5 * frames * (Lanes.Sum(logs + shortfall * _inverseFloor) + _constant);
    }
}
