namespace KaldiKlTree.Core.Gmm;

/// <summary>A mixture of Gaussians with diagonal covariances. The matrices have a row for each Gaussian.</summary>
internal sealed record DiagonalGmm(float[] Weights, float[] Means, float[] Variances)
{
    public int Count => Weights.Length;

    public int Dimension => Means.Length / Count;

    public Span<float> MeanOf(int component) => Means.AsSpan(component * Dimension, Dimension);

    public Span<float> VarianceOf(int component) => Variances.AsSpan(component * Dimension, Dimension);

    /// <summary>Σ ln(2π·σ²) over the dimensions: HTK's <c>GCONST</c>, which is −2 ln N(μ; μ, σ²).</summary>
    public static double LogNormalizer(ReadOnlySpan<float> variances) =>
        (variances.Length * Math.Log(2 * Math.PI)) + LogProduct(variances);

    /// <summary>A double holds the product of any six positive floats, so one logarithm serves six values.</summary>
    private static double LogProduct(ReadOnlySpan<float> values)
    {
        const int GroupSize = 6;
        double sum = 0;
        for (int start = 0; start < values.Length; start += GroupSize)
        {
            double product = 1;
            foreach (float value in values.Slice(start, Math.Min(GroupSize, values.Length - start)))
                product *= value;
            sum += Math.Log(product);
        }

        return sum;
    }
}
