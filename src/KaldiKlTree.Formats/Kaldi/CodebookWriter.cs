using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Writes Kaldi's <c>DiagGmm</c>, without the optional constants, which Kaldi computes on reading.</summary>
internal static class CodebookWriter
{
    public static void Write(KaldiWriter writer, Codebook codebook)
    {
        writer.WriteTokenLine("<DiagGMM>");
        writer.WriteToken("<WEIGHTS>");
        writer.WriteVector<float>(codebook.Weights);
        writer.WriteToken("<MEANS_INVVARS>");
        writer.WriteMatrix<float>(codebook.MeansOverVariances, codebook.Count, codebook.Dimension);
        writer.WriteToken("<INV_VARS>");
        writer.WriteMatrix<float>(codebook.InverseVariances, codebook.Count, codebook.Dimension);
        writer.WriteTokenLine("</DiagGMM>");
    }
}
