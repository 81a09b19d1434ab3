using KaldiKlTree.Core;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.KlHmm;

/// <summary>
/// The file <c>final.klhmm</c>, in Kaldi's basic types: <c>&lt;KlHmm&gt; &lt;Version&gt; 1 &lt;Cost&gt; name
/// &lt;Frames&gt; vector &lt;Distributions&gt; matrix &lt;/KlHmm&gt;</c>, in doubles, with a row for each pdf.
/// </summary>
internal static class KlHmmFile
{
    public const string Name = "final.klhmm";

    private const int Version = 1;

    private static readonly (KlHmmCost Cost, string Token)[] Costs =
        [(KlHmmCost.Kl, "kl"), (KlHmmCost.ReverseKl, "reverse-kl"), (KlHmmCost.SymmetricKl, "symmetric-kl")];

    public static KlHmmModel Read(string name, IoOptions options) => KaldiReader.ReadFile(name, options, Read);

    public static KlHmmModel Read(KaldiReader reader)
    {
        reader.ExpectFirstToken("<KlHmm>", $"a KL-HMM model, such as {Name}");
        reader.ExpectToken("<Version>");
        if (reader.ReadInt32() is not Version and int version)
        {
            throw reader.Error(
                $"expected version {Version}, found version {version}; read it with the kltree that wrote it");
        }

        reader.ExpectToken("<Cost>");
        int cost = Array.FindIndex(Costs, cost => reader.TryReadToken(cost.Token));
        if (cost < 0)
            throw reader.Unexpected("kl, reverse-kl or symmetric-kl");

        reader.ExpectToken("<Frames>");
        double[] frames = reader.ReadVector<double>();
        reader.ExpectToken("<Distributions>");
        double[] distributions = reader.ReadMatrix<double>(out int pdfs, out _);
        if (pdfs != frames.Length || pdfs is 0 or > Limits.PdfId || distributions.Length == 0)
        {
            throw reader.Error(
                $"expected a distribution and a frame count for each pdf, found {pdfs} and {frames.Length}");
        }

        reader.ExpectToken("</KlHmm>");
        return reader.Checked(() => new KlHmmModel(Costs[cost].Cost, frames, distributions), "the model is damaged: ");
    }

    /// <summary>Writes a whole file. Its text form reads back to the same values.</summary>
    public static void Write(Stream stream, KlHmmModel model, bool binary = true)
    {
        var writer = new KaldiWriter(stream, binary) { ExactText = true };
        writer.WriteHeader();
        writer.WriteToken("<KlHmm>");
        writer.WriteToken("<Version>");
        writer.WriteInt32(Version);
        writer.WriteToken("<Cost>");
        writer.WriteTokenLine(Costs.Single(cost => cost.Cost == model.Cost).Token);
        writer.WriteToken("<Frames>");
        writer.WriteVector(model.Frames);
        writer.WriteToken("<Distributions>");
        writer.WriteMatrix(model.Distributions, model.PdfCount, model.ClassCount);
        writer.WriteTokenLine("</KlHmm>");
        writer.Flush();
    }
}
