using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Reads Kaldi's <c>DiagGmm</c>, such as <c>final.dubm</c>.</summary>
internal static class CodebookReader
{
    public static Codebook Read(string name, IoOptions options) => KaldiReader.ReadFile(name, options, Read);

    public static Codebook Read(KaldiReader reader)
    {
        if (!reader.TryReadToken("<DiagGMMBegin>"))
            reader.ExpectFirstToken("<DiagGMM>", "a diagonal GMM, such as final.dubm");

        // The constants follow from the other parameters, and Kaldi does not trust them either.
        if (reader.TryReadToken("<GCONSTS>"))
            reader.ReadVector<float>();
        reader.ExpectToken("<WEIGHTS>");
        float[] weights = reader.ReadVector<float>();
        Require(reader, weights, "weights of 0 or more", weight => weight >= 0);
        reader.ExpectToken("<MEANS_INVVARS>");
        float[] means = reader.ReadMatrix<float>(out int count, out int dimension);
        Require(reader, means, "finite means", _ => true);
        reader.ExpectToken("<INV_VARS>");
        float[] inverseVariances = reader.ReadMatrix<float>(out int rows, out int columns);
        Require(reader, inverseVariances, "positive inverse variances", value => value > 0);
        if (!reader.TryReadToken("<DiagGMMEnd>"))
            reader.ExpectToken("</DiagGMM>");

        if (means.Length == 0 || count != weights.Length || (rows, columns) != (count, dimension))
        {
            throw reader.Error(
                $"expected a weight, a mean and a variance for each of one or more Gaussians, found {weights.Length} " +
                $"weights, {count} by {dimension} means and {rows} by {columns} variances");
        }

        return new Codebook(dimension, weights, means, inverseVariances);
    }

    private static void Require(KaldiReader reader, float[] values, string expected, Predicate<float> isValid)
    {
        int bad = Array.FindIndex(values, value => !float.IsFinite(value) || !isValid(value));
        if (bad >= 0)
            throw reader.Error($"expected {expected}, found {KaldiNumber.Format(values[bad])}; train the GMM again");
    }
}
