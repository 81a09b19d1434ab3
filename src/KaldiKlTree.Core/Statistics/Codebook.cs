namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// A mixture of diagonal Gaussians in Kaldi's parameters. The two matrices have a row for each Gaussian.
/// </summary>
/// <param name="Dimension">Values in a feature vector.</param>
/// <param name="Weights">The mixture weights.</param>
/// <param name="MeansOverVariances">μ / σ².</param>
/// <param name="InverseVariances">1 / σ².</param>
internal sealed record Codebook(int Dimension, float[] Weights, float[] MeansOverVariances, float[] InverseVariances)
{
    public int Count => Weights.Length;
}
