using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The cost under a Gaussian with a full covariance S: that of <see cref="GaussianCriterion"/> plus N/2 · log det R,
/// where R holds the correlations of S. Where no variance is floored, that is N/2 · [log det S + d (1 + log 2π)].
/// </summary>
/// <remarks>
/// In d dimensions, S has the floored variances of the N frames, and their covariances times N / (N + d). It is as if d
/// further frames had the same variances and no correlation. That keeps S positive definite however few the frames are.
/// It also damps chance correlations, which would otherwise lower a small node's cost more than a large node's. The
/// children of a split are shrunk more than their parent, so a split that separates little has a negative gain.
/// </remarks>
internal sealed class FullGaussianCriterion(StatisticsLayout layout) : ICriterion
{
    /// <summary>Scratch memory for <see cref="Cost"/>, which many threads call at once.</summary>
    [ThreadStatic]
    private static double[]? _threadMatrix;

    private readonly GaussianCriterion _diagonal = new(layout);
    private readonly int _dimension = layout.Dimension;
    private readonly double _floor = (float)layout.VarianceFloor;

    public double Cost(ReadOnlySpan<double> sums)
    {
        double frames = sums[^1];
        if (frames <= 0)
            return 0;

        if (_threadMatrix?.Length != _dimension * _dimension)
            _threadMatrix = new double[_dimension * _dimension];
        double[] factor = _threadMatrix;
        Span<double> means = stackalloc double[_dimension], scales = stackalloc double[_dimension];
        Fit(sums, means, scales, factor);
        return _diagonal.Cost(sums) + frames / 2 * Cholesky.LogDeterminant(factor, _dimension);
    }

    /// <summary>
    /// The negative log-likelihood of n frames: n/2 · [log det S + d log 2π] + ½ trace(R⁻¹ Σ z zᵀ), where z is a frame
    /// less the trained means, divided by the trained standard deviations.
    /// </summary>
    public double HeldOutCost(ReadOnlySpan<double> trained, ReadOnlySpan<double> heldOut)
    {
        double[] means = new double[_dimension], scales = new double[_dimension];
        double[] factor = new double[_dimension * _dimension];
        Fit(trained, means, scales, factor);

        double frames = heldOut[^1], trace = 0;
        double[] column = new double[_dimension];
        for (int j = 0; j < _dimension; j++)
        {
            for (int i = 0; i < _dimension; i++)
            {
                double aboutMeans = ProductSum(heldOut, i, j) - means[i] * heldOut[j] - means[j] * heldOut[i]
                    + frames * means[i] * means[j];
                column[i] = aboutMeans * scales[i] * scales[j];
            }

            Cholesky.Solve(factor, column);
            trace += column[j];
        }

        double logVariances = -2 * scales.Sum(scale => Math.Log(scale));
        double logDeterminant = logVariances + Cholesky.LogDeterminant(factor, _dimension);
        return (frames * (logDeterminant + _dimension * Math.Log(2 * Math.PI)) + trace) / 2;
    }

    /// <summary>Σ xᵢ xⱼ.</summary>
    private double ProductSum(ReadOnlySpan<double> sums, int i, int j) =>
        i == j ? sums[_dimension + i] : sums[RowParts.ProductsOffset(_dimension, Math.Max(i, j)) + Math.Min(i, j)];

    /// <summary>Estimates the Gaussian of some frames.</summary>
    /// <param name="sums">The sums of the frames.</param>
    /// <param name="means">Gets the means.</param>
    /// <param name="scales">Gets the reciprocals of the floored standard deviations.</param>
    /// <param name="factor">Gets the Cholesky factor of R.</param>
    private void Fit(ReadOnlySpan<double> sums, Span<double> means, Span<double> scales, double[] factor)
    {
        double frames = sums[^1];
        for (int k = 0; k < _dimension; k++)
        {
            means[k] = sums[k] / frames;
            double variance = sums[_dimension + k] / frames - means[k] * means[k];
            scales[k] = 1 / Math.Sqrt(Math.Max(variance, _floor));
        }

        FillCorrelations(sums, means, scales, factor);
        if (Cholesky.TryFactor(factor, _dimension))
            return;

        // Rounding has swamped the covariances, as it can when a mean is vastly larger than its deviation. The frames
        // then count as uncorrelated.
        Array.Clear(factor);
        for (int k = 0; k < _dimension; k++)
            factor[k * _dimension + k] = 1;
    }

    /// <summary>Rᵢⱼ = (Σ xᵢ xⱼ − N mᵢ mⱼ) / (N + d), divided by both standard deviations.</summary>
    private void FillCorrelations(
        ReadOnlySpan<double> sums, ReadOnlySpan<double> means, ReadOnlySpan<double> scales, Span<double> matrix)
    {
        int dimension = _dimension;
        double framesWithPrior = sums[^1] + dimension;
        for (int i = 0; i < dimension; i++)
        {
            ReadOnlySpan<double> products = sums.Slice(RowParts.ProductsOffset(dimension, i), i);
            double rowScale = scales[i] / framesWithPrior;
            for (int j = 0; j < products.Length; j++)
            {
                double correlation = (products[j] - sums[i] * means[j]) * rowScale * scales[j];
                matrix[i * dimension + j] = correlation;
                matrix[j * dimension + i] = correlation;
            }

            matrix[i * dimension + i] = 1;
        }
    }
}
