using KaldiKlTree.Cli.Tests.Tie;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Cli.Tests.Network.NetworkCase;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Network;

[Parallelizable(ParallelScope.All)]
internal sealed class NetworkTargetTests
{
    [Test]
    public void Each_neighbour_has_a_softmax_with_a_third_of_the_weight_that_names_its_line_of_the_sets()
    {
        using TieCase tie = Create();
        KlTree.Run(["aux-train", .. Small, "--targets=neighbours", tie["lang"], tie["ali"], tie["data"], tie["net"]])
            .Succeeded();
        Dictionary<string, float[][]> outputs = Compute(tie, "all");

        TransitionModel model = TransitionModelReader.Read(tie["ali/final.mdl"], IoOptions.Default);
        string[][] sets = [.. File.ReadLines(tie["lang/phones/sets.int"]).Select(line => line.Split(' '))];
        int SetOf(PhoneSegment segment) => Array.FindIndex(sets, set => set.Contains($"{segment.Phone}"));
        Range states = ..model.PdfCount, left = model.PdfCount..^(sets.Length + 1), right = ^(sets.Length + 1)..;
        List<(bool Left, bool Right)> hits = [];
        foreach ((string key, int[] ids) in ReadAlignments($"ark:{tie["ali/ali.1.gz"]}"))
        {
            List<PhoneSegment> phones = [];
            Alignment.SplitIntoPhones(model, ids, phones);
            for (int i = 1; i < phones.Count - 1; i++)
            {
                hits.Add((
                    BestOf(outputs[key][phones[i].Start][left]) == SetOf(phones[i - 1]),
                    BestOf(outputs[key][phones[i].End - 1][right]) == SetOf(phones[i + 1])));
            }
        }

        float[] frame = outputs.Values.First()[0];
        Assert.That(frame, Has.Length.EqualTo(model.PdfCount + (2 * (sets.Length + 1))));
        Assert.That(
            new[] { states, left, right }.Select(part => frame[part].Sum(MathF.Exp)),
            Is.All.EqualTo(1 / 3.0).Within(1e-5));

        // A guess of the commonest phone is right for about one neighbour in ten.
        Assert.That(hits.Average(hit => hit.Left ? 1 : 0), Is.GreaterThan(0.3));
        Assert.That(hits.Average(hit => hit.Right ? 1 : 0), Is.GreaterThan(0.3));
    }

    [Test]
    public void A_hybrid_learns_the_pdfs_of_a_tree_and_divides_by_their_share_of_the_frames()
    {
        using TieCase tie = Create();
        tie.Train().Succeeded();
        KlTree.Run(
            ["aux-train", .. Small, "--targets=pdfs", "--silence-step=1", tie["lang"], tie.Out, tie["data"], tie["net"]])
            .Succeeded();
        Dictionary<string, float[][]> posteriors = Compute(tie, "states"), likelihoods = Compute(tie, "likelihoods");

        TransitionModel model = TransitionModelReader.Read(tie.Output("final.mdl"), IoOptions.Default);
        (int Pdf, float[] Row)[] frames =
        [
            .. from entry in ReadAlignments($"ark:cat {tie.Out}/ali.*.gz|")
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
