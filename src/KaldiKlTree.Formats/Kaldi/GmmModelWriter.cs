using KaldiKlTree.Core.Gmm;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Writes what <see cref="GmmModelReader"/> reads.</summary>
internal static class GmmModelWriter
{
    public static void Write(KaldiWriter writer, GmmModel model)
    {
        TransitionModelWriter.Write(writer, model.Transitions);
        writer.WriteToken("<DIMENSION>");
        writer.WriteInt32(model.Dimension);
        writer.WriteToken("<NUMPDFS>");
        writer.WriteInt32(model.Pdfs.Count);

        float[] buffer = new float[model.Pdfs.Max(pdf => pdf.Means.Length)];
        foreach (DiagonalGmm pdf in model.Pdfs)
            WriteMixture(writer, pdf, buffer);
    }

    private static void WriteMixture(KaldiWriter writer, DiagonalGmm gmm, Span<float> buffer)
    {
        writer.WriteTokenLine("<DiagGMM>");
        writer.WriteToken("<GCONSTS>");
        for (int i = 0; i < gmm.Count; i++)
            buffer[i] = (float)LogDensityAtZero(gmm, i);
        writer.WriteVector<float>(buffer[..gmm.Count]);

        writer.WriteToken("<WEIGHTS>");
        writer.WriteVector<float>(gmm.Weights);

        writer.WriteToken("<MEANS_INVVARS>");
        for (int i = 0; i < gmm.Means.Length; i++)
            buffer[i] = gmm.Means[i] / gmm.Variances[i];
        writer.WriteMatrix<float>(buffer, gmm.Count, gmm.Dimension);

        writer.WriteToken("<INV_VARS>");
        for (int i = 0; i < gmm.Variances.Length; i++)
            buffer[i] = 1 / gmm.Variances[i];
        writer.WriteMatrix<float>(buffer, gmm.Count, gmm.Dimension);
        writer.WriteTokenLine("</DiagGMM>");
    }

    /// <summary>Kaldi's <c>gconst</c>: ln(w·N(0; μ, σ²)) = ln w − ½ Σ (ln 2πσ² + μ²/σ²).</summary>
    private static double LogDensityAtZero(DiagonalGmm gmm, int component)
    {
        ReadOnlySpan<float> mean = gmm.MeanOf(component);
        ReadOnlySpan<float> variance = gmm.VarianceOf(component);
        double sum = DiagonalGmm.LogNormalizer(variance);
        for (int d = 0; d < mean.Length; d++)
            sum += (double)mean[d] * mean[d] / variance[d];
        return Math.Log(gmm.Weights[component]) - (sum / 2);
    }
}
