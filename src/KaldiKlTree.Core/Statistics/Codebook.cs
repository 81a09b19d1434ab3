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
    /// <summary>
    /// Much larger than the change in a signature that rounding to the seven digits of Kaldi's text form can cause.
    /// </summary>
    private const double SignatureTolerance = 5e-6;

    public int Count => Weights.Length;

    /// <summary>
    /// A number that tells this codebook from others, and from its own Gaussians in another order. Unlike a checksum,
    /// it is nearly the same for the binary and the text form of one codebook.
    /// </summary>
    public double Signature { get; } =
        Project(Weights, seed: 1) + Project(MeansOverVariances, seed: 2) + Project(InverseVariances, seed: 3);

    /// <summary>Compares two signatures. Statistics of version 1 have none, and may be of any codebook.</summary>
    public static bool MayBeSame(double? a, double? b) =>
        a is not double first || b is not double second || Math.Abs(first - second) <= SignatureTolerance;

    /// <summary>
    /// The dot product of the values, scaled to unit length, with a fixed vector of random numbers from −1 to 1.
    /// </summary>
    private static double Project(float[] values, int seed)
    {
        var random = new GlibcRandom(seed);
        double product = 0, squaredLength = 0;
        foreach (double value in values)
        {
            product += value * ((2.0 * random.Next() / int.MaxValue) - 1);
            squaredLength += value * value;
        }

        return squaredLength > 0 ? product / Math.Sqrt(squaredLength) : 0;
    }
}
