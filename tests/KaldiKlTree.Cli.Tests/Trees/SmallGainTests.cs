using System.Globalization;

namespace KaldiKlTree.Cli.Tests.Trees;

/// <summary>One split between two contexts, whose gain under each criterion follows from its definition.</summary>
internal sealed class SmallGainTests
{
    private static readonly double[][] Left = [[0.9, 0.1], [0.5, 0.5]];
    private static readonly double[][] Right = [[0.2, 0.8], [0.1, 0.9], [0.3, 0.7]];

    /// <summary>Each value is the drop in the summed divergence, minimised over y numerically with mpmath.</summary>
    [TestCase("kl", 0.9169292187551)]
    [TestCase("reverse-kl", 0.6421224603219)]
    [TestCase("symmetric-kl", 0.776127939429)]
    public void A_KL_criterion_gains_the_drop_in_divergence(string criterion, double expected) =>
        Assert.That(GainOf(criterion, "posterior"), Is.EqualTo(expected).Within(1e-9));

    [Test]
    public void Entropy_gains_the_drop_in_the_entropy_of_the_weights()
    {
        static double Entropy(double p) => -(p * Math.Log(p)) - ((1 - p) * Math.Log(1 - p));
        double expected = (5 * Entropy(0.4)) - (2 * Entropy(0.7)) - (3 * Entropy(0.2));
        Assert.That(GainOf("entropy", "codebook"), Is.EqualTo(expected).Within(1e-9));
    }

    [Test]
    public void Overlap_gains_the_root_of_the_frames_over_the_overlap_of_the_mixtures()
    {
        // The weights are (0.7, 0.3) and (0.2, 0.8). Unit Gaussians that lie 2 apart overlap by 1/e.
        double overlap = (0.7 * 0.2) + (0.3 * 0.8) + (((0.7 * 0.8) + (0.3 * 0.2)) / Math.E);
        Assert.That(GainOf("overlap", "codebook"), Is.EqualTo(Math.Sqrt(2 * 3) / overlap).Within(1e-9));
    }

    private static double GainOf(string criterion, string kind)
    {
        bool hasLogs = kind == "posterior";
        string Record(int leftPhone, double[][] frames)
        {
            double[] logs = [frames.Sum(z => Math.Log(z[0])), frames.Sum(z => Math.Log(z[1]))];
            double[] sums = [.. hasLogs ? logs : [], frames.Sum(z => z[0]), frames.Sum(z => z[1])];
            return $"0 {leftPhone} 1 {frames.Length} {string.Join(' ', sums)}";
        }

        using var temp = new TempFolder();
        temp.Write("stats", $"""
            <KlTreeStats> 1 <Kind> {kind} <Dimension> 2 <Sums> {(hasLogs ? "both" : "posteriors")} <Sparse> F <Top> 0
            <ContextWidth> 2 <CentralPosition> 1 <Contexts> 2
            {Record(1, Left)}
            {Record(2, Right)}
            </KlTreeStats>
            """);
        temp.Write("topo", """
            <Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones>
            <State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
            </TopologyEntry> </Topology>
            """);
        temp.Write(
            "gmm", "<DiagGMM> <WEIGHTS> [ 0.5 0.5 ] <MEANS_INVVARS> [\n0\n2 ] <INV_VARS> [\n1\n1 ] </DiagGMM>");
        KlTree.Run("compile-questions", "--context-width=2", temp["topo"], temp.Write("sets", "1\n"), temp["qst"])
            .Succeeded();

        KlTree.Run(
            "build-tree", $"--criterion={criterion}", $"--codebook={temp["gmm"]}", "--context-width=2", "--min-count=0",
            $"--splits={temp["splits"]}", temp["stats"], temp.Write("roots", "shared split 1 2\n"), temp["qst"],
            temp["topo"], temp["tree"]).Succeeded();
        string split = File.ReadLines(temp["splits"]).Skip(1).Single();
        return double.Parse(split.Split('\t')[3], CultureInfo.InvariantCulture);
    }
}
