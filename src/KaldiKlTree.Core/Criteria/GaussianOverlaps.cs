using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The overlap of two Gaussians of a codebook, 1 for a Gaussian with itself:
/// Oᵢⱼ = Πₖ exp(−½ (μᵢₖ − μⱼₖ)² / sₖ) / √(sₖ / (2 σᵢₖ σⱼₖ)), where sₖ = σᵢₖ² + σⱼₖ².
/// </summary>
internal sealed class GaussianOverlaps
{
    private readonly int _dimension;
    private readonly double[] _means, _variances, _inverseDeviations;

    public GaussianOverlaps(Codebook codebook)
    {
        (_dimension, Count) = (codebook.Dimension, codebook.Count);
        _variances = [.. codebook.InverseVariances.Select(inverse => 1.0 / inverse)];
        _means = [.. codebook.MeansOverVariances.Zip(_variances, (ratio, variance) => ratio * variance)];
        _inverseDeviations = [.. _variances.Select(variance => 1 / Math.Sqrt(2 * variance))];
    }

    public int Count { get; }

    public double Between(int i, int j)
    {
        ReadOnlySpan<double> meanI = Row(_means, i), varianceI = Row(_variances, i), scaleI = Row(_inverseDeviations, i);
        ReadOnlySpan<double> meanJ = Row(_means, j), varianceJ = Row(_variances, j), scaleJ = Row(_inverseDeviations, j);

        // Each factor of the product is at least 1, and one that overflows means no overlap anyway.
        Vector512<double> distance = default, product = Vector512<double>.One;
        for (int k = 0; k < meanI.Length; k += Lanes.Count)
        {
            Vector512<double> s = Lanes.Load(varianceI, k, 0.5) + Lanes.Load(varianceJ, k, 0.5);
            Vector512<double> difference = Lanes.Load(meanI, k, 0) - Lanes.Load(meanJ, k, 0);
            distance += difference * difference / s;
            product *= s * Lanes.Load(scaleI, k, 1) * Lanes.Load(scaleJ, k, 1);
        }

        return Math.Exp(-0.5 * Lanes.Sum(distance + VectorMath.Log(product)));
    }

    /// <summary>The twin of <see cref="Between"/>.</summary>
    public double Scalar(int i, int j)
    {
        double overlap = 1;
        for (int k = 0; k < _dimension; k++)
        {
            double vi = Row(_variances, i)[k], vj = Row(_variances, j)[k], difference = Row(_means, i)[k] - Row(_means, j)[k];
            overlap *= Math.Exp(-0.5 * difference * difference / (vi + vj)) / Math.Sqrt((vi + vj) / (2 * Math.Sqrt(vi * vj)));
        }

        return overlap;
    }

    private ReadOnlySpan<double> Row(double[] matrix, int gaussian) => matrix.AsSpan(gaussian * _dimension, _dimension);
}
