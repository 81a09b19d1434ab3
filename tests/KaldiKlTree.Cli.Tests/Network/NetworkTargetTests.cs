using KaldiKlTree.Cli.Tests.Tie;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Cli.Tests.Network.NetworkCase;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Network;

internal sealed class NetworkTargetTests
{
    [Test]
    public void A_hybrid_learns_the_pdfs_of_a_tree_and_divides_by_their_share_of_the_frames()
    {
        using TieCase tie = Create();
        tie.Train().Succeeded();
        string[] options = [.. Small, "--targets=pdfs", "--silence-step=1"];
        KlTree.Run(["aux-train", .. options, tie["lang"], tie.Out, tie["data"], tie["net"]]).Succeeded();
        Dictionary<string, float[][]> posteriors = Compute(tie, "posteriors");
        Dictionary<string, float[][]> likelihoods = Compute(tie, "likelihoods");

        TransitionModel model = TransitionModelReader.Read(tie.Output("final.mdl"), IoOptions.Default);
        (int Pdf, float[] Row)[] frames =
        [
            .. from archive in Directory.GetFiles(tie.Out, "ali.*.gz")
               from entry in ReadAlignments($"ark:{archive}")
               from frame in entry.Ids.Zip(posteriors[entry.Key])
               select (model[frame.First].Pdf, frame.Second),
        ];
        Assert.That(frames.Average(frame => BestOf(frame.Row) == frame.Pdf ? 1 : 0), Is.GreaterThan(0.35));

        // The held-out utterances are not counted in the priors.
        string key = posteriors.Keys.First();
        double[] shares = new double[model.PdfCount];
        Array.ForEach(frames, frame => shares[frame.Pdf] += 1.0 / frames.Length);
        Assert.That(
            posteriors[key][0].Zip(likelihoods[key][0], (posterior, likelihood) => Math.Exp(posterior - likelihood)),
            Is.EqualTo(shares).Within(0.001));
    }

    private static Dictionary<string, float[][]> Compute(TieCase tie, string outputs)
    {
        KlTree.Run("aux-compute", $"--outputs={outputs}", tie["net"], tie["data"], $"ark:{tie["p.ark"]}").Succeeded();
        return ReadMatrices(tie["p.ark"]);
    }

    private static int BestOf(float[] row) => Array.IndexOf(row, row.Max());
}
