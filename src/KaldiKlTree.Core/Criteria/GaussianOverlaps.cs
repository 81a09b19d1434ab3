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
        _dimension = codebook.Dimension;
        Count = codebook.Count;
        _variances = [.. codebook.InverseVariances.Select(inverse => 1.0 / inverse)];
        _means = [.. codebook.MeansOverVariances.Zip(_variances, (ratio, variance) => ratio * variance)];
        _inverseDeviations = [.. _variances.Select(variance => 1 / Math.Sqrt(2 * variance))];
    }

    public int Count { get; }

    public double Between(int i, int j)
    {
        PaddedVectors meanI = new(Row(_means, i), 0), meanJ = new(Row(_means, j), 0);
        PaddedVectors varianceI = new(Row(_variances, i), 0.5), varianceJ = new(Row(_variances, j), 0.5);
        PaddedVectors scaleI = new(Row(_inverseDeviations, i), 1), scaleJ = new(Row(_inverseDeviations, j), 1);

        // Each factor of the product is at least 1, and one that overflows means no overlap anyway.
        Vector512<double> distance = default, product = Vector512<double>.One;
        for (int k = 0; k < meanI.Count; k++)
        {
            Vector512<double> s = varianceI[k] + varianceJ[k], difference = meanI[k] - meanJ[k];
            distance += difference * difference / s;
            product *= s * scaleI[k] * scaleJ[k];
        }

        return Math.Exp(-0.5 * Lanes.Sum(distance + VectorMath.Log(product)));
    }

    /// <summary>The scalar equivalent of <see cref="Between"/>.</summary>
    public double Scalar(int i, int j)
    {
        double overlap = 1;
        for (int k = 0; k < _dimension; k++)
        {
            double vi = Row(_variances, i)[k], vj = Row(_variances, j)[k], s = vi + vj;
            double difference = Row(_means, i)[k] - Row(_means, j)[k];
            overlap *= Math.Exp(-0.5 * difference * difference / s) / Math.Sqrt(s / (2 * Math.Sqrt(vi * vj)));
        }

        return overlap;
    }

    private ReadOnlySpan<double> Row(double[] matrix, int gaussian) => matrix.AsSpan(gaussian * _dimension, _dimension);
}
