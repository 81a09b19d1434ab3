using System.Globalization;

namespace KaldiKlTree.Cli.Tests.Trees;

/// <summary>Each criterion against the splits of a separate, plain implementation of its formula.</summary>
public class PosteriorSplitsTests
{
    private const string LogPosteriors = "--input=log-posteriors", Codebook = "--codebook";

    [TestCase("prompts", "kl", "kl", 250, 0)]
    [TestCase("prompts", "kl-min-count-100", "kl", 250, 100)]
    [TestCase("an4", "kl", "kl", 400, 0)]
    [TestCase("an4", "kl-min-count-100", "kl", 400, 100)]
    [TestCase("an4", "reverse-kl", "reverse-kl", 400, 100)]
    [TestCase("an4", "symmetric-kl", "symmetric-kl", 400, 100)]
    public void Splits_on_posteriors_are_the_expected_ones(
        string corpus, string expected, string criterion, int leaves, int minCount)
    {
        using var folder = new TempFolder();
        Accumulate(corpus, "log-post", folder, LogPosteriors);
        string[] options = [$"--criterion={criterion}", $"--max-leaves={leaves}", $"--min-count={minCount}"];
        AssertSplits(corpus, expected, Splits(corpus, folder, "lang/phones/roots.int", options));
    }

    [Test]
    public void Splits_on_a_codebook_are_the_expected_ones([Values("entropy", "overlap")] string criterion)
    {
        using var folder = new TempFolder();
        string codebook = $"{Codebook}={TestPaths.Corpus("an4", "inputs/codebook.dubm")}";
        Accumulate("an4", "feats", folder, codebook);
        string[] options = [$"--criterion={criterion}", "--max-leaves=300", codebook];
        AssertSplits("an4", $"{criterion}-global", Splits("an4", folder, "inputs/roots-global.int", options));
    }

    [TestCase("prompts", 250)]
    [TestCase("an4", 400)]
    public void Kaldi_statistics_of_log_posteriors_give_the_kl_splits_but_for_the_floor(string corpus, int leaves)
    {
        using var folder = new TempFolder();
        Accumulate(corpus, "log-post", folder, "--input=features");
        double[][] splits = Splits(corpus, folder, "lang/phones/roots.int", "--criterion=kl", $"--max-leaves={leaves}");

        // The few log-posteriors below the floor move gains a little, and so may reorder splits of nearly equal gain.
        static IEnumerable<double[]> ByFrames(double[][] rows) => rows.OrderBy(row => (row[1], row[2], row[0]));
        Assert.That(ByFrames(splits), Is.EqualTo(ByFrames(Expected(corpus, "kl-min-count-100"))).Within(0.1).Percent);
    }

    private static void Accumulate(string corpus, string frames, TempFolder folder, string option) => KlTree.Run(
        "acc-tree-stats", option, "--ci-phones=1:2:3:4:5", TestPaths.Corpus(corpus, "ali/final.mdl"),
        $"ark:cat '{TestPaths.Corpus(corpus, frames)}'/*.ark|",
        $"ark:cat '{TestPaths.Corpus(corpus, "ali")}'/ali.*.gz|",
        folder["stats"]).Succeeded();

    private static void AssertSplits(string corpus, string expected, double[][] splits) =>
        Assert.That(splits, Is.EqualTo(Expected(corpus, expected)).Within(0.01).Percent);

    private static double[][] Expected(string corpus, string name) =>
        GainsAndFrames(TestPaths.Corpus(corpus, $"expected-posterior/{name}.splits.tsv"));

    private static double[][] Splits(string corpus, TempFolder folder, string roots, params string[] options)
    {
        KlTree.Run(
        [
            "build-tree", .. options, $"--splits={folder["splits"]}", folder["stats"], TestPaths.Corpus(corpus, roots),
            TestPaths.Corpus(corpus, "expected/tri.qst"), TestPaths.Corpus(corpus, "lang/topo"), folder["tree"],
        ]).Succeeded();
        return GainsAndFrames(folder["splits"]);
    }

    /// <summary>Two questions may divide a node alike, so the question and the order of sides are left out.</summary>
    private static double[][] GainsAndFrames(string path) =>
    [
        .. File.ReadLines(path).Skip(1)
            .Select(line => line.Split('\t')[3..6])
            .Select(fields => Array.ConvertAll(fields, field => double.Parse(field, CultureInfo.InvariantCulture)))
            .Select(row => row[1..].Order().Prepend(row[0]).ToArray()),
    ];
}
