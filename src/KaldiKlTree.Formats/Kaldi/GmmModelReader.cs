using KaldiKlTree.Core;
using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Reads a whole GMM model: a transition model, and then Kaldi's <c>AmDiagGmm</c>.</summary>
internal static class GmmModelReader
{
    public static GmmModel Read(string name, IoOptions options) => KaldiReader.ReadFile(name, options, Read);

    public static GmmModel Read(KaldiReader reader)
    {
        TransitionModel transitions = TransitionModelReader.Read(reader);
        if (!reader.TryReadToken("<DIMENSION>"))
            throw NotGaussians(reader);

        int dimension = reader.ReadInt32("a dimension", 1, Limits.Dimension);
        reader.ExpectToken("<NUMPDFS>");
        int count = reader.ReadInt32("a count of pdfs", transitions.PdfCount, Limits.PdfId);
        List<DiagonalGmm> pdfs = [];
        while (pdfs.Count < count)
        {
            reader.Key = $"pdf {pdfs.Count}";
            pdfs.Add(ReadMixture(reader, dimension));
        }

        reader.Key = null;
        return new GmmModel(transitions, pdfs);
    }

    private static DiagonalGmm ReadMixture(KaldiReader reader, int dimension)
    {
        (int found, float[] weights, float[] means, float[] variances) = CodebookReader.Read(reader);
        if (found != dimension)
            throw reader.Error($"expected Gaussians of {dimension} dimensions, found {found}; the model is damaged");
        if (!weights.AsSpan().ContainsAnyExcept(0f))
            throw reader.Error("all weights of the mixture are 0; train the model again");

        // The arrays arrive as a Codebook's μ/σ² and 1/σ², and are converted in place.
        for (int i = 0; i < means.Length; i++)
        {
            means[i] /= variances[i];
            variances[i] = 1 / variances[i];
            if (!float.IsFinite(means[i]) || !float.IsFinite(variances[i]))
                throw reader.Error("a mean or variance is too large for a 32-bit number; train the model again");
        }

        return new DiagonalGmm(weights, means, variances);
    }

    private static KaldiFormatException NotGaussians(KaldiReader reader)
    {
        string found = reader.SkipSpace() < 0 ? "nothing"
            : reader.PeekToken().StartsWith("<Nnet"u8) ? "a neural network"
            : $"'{ByteText.Printable(ByteText.Decode(reader.PeekToken()), 16)}'";
        return reader.Error(
            $"expected diagonal GMMs after the transition model, found {found}; give a model that gmm-est wrote");
    }
}
