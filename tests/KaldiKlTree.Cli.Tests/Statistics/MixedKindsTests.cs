using KaldiKlTree.Cli.Tests.Tie;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Statistics;

/// <summary>Frames or statistics that do not belong together, or with the criterion.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class MixedKindsTests
{
    private const string Size = "--max-leaves=200";

    [Test]
    public void Jobs_with_different_forms_of_one_networks_output_give_one_tree()
    {
        using var tie = new TieCase();
        tie.Tie(Size).Succeeded();
        tie.ChangeFrames(1, (_, rows) => Map(rows, log => log + 3));
        tie.ChangeFrames(2, (_, rows) => Map(rows, MathF.Exp));

        tie.Out = tie["mixed"];
        Assert.That(tie.Tie(Size).Succeeded().Error, Does.Contain("Found logits and posteriors"));
        AssertSameBytes(tie.Output("tree"), tie["out/tree"]);
    }

    [Test]
    public void Features_in_one_job_and_log_posteriors_in_another_are_both_named(
        [Values("--input=logits", "--input=features")] string stated)
    {
        using var tie = new TieCase();
        File.Copy(Prompts("feats/2.ark"), tie["frames/2.ark"], overwrite: true);

        Assert.That(
            tie.Tie(stated, Size).Failed(),
            Does.Match("2.ark look like acoustic features, but those of .*1.ark look like log-posteriors"));
        tie.AssertNothingWritten();
    }

    [Test]
    public void Posteriors_after_logits_in_one_table_are_named_by_their_key()
    {
        using var tie = new TieCase();
        tie.ChangeFrames(1, (key, rows) => Map(rows, log => key == "added" ? MathF.Exp(log) : log + 3));
        Assert.That(
            tie.Tie(Size).Failed(), Does.Contain("'added'").And.Contain("expected logits").And.Contain("posteriors"));
    }

    [Test]
    public void Gaussian_statistics_of_features_and_of_log_posteriors_are_not_added()
    {
        using var temp = new TempFolder();
        RunResult result = KlTree.Run(
            "sum-tree-stats", temp["sum"], Accumulate("feats", 1, temp["a"]), Accumulate("log-post", 2, temp["b"]));

        Assert.That(result.Failed(), Does.Match("/b look like log-posteriors, but those of .*/a look like acoustic"));
        Assert.That(temp["sum"], Does.Not.Exist);
    }

    [Test]
    public void Statistics_of_two_codebooks_of_one_size_are_not_added_but_those_of_its_two_forms_are()
    {
        using var temp = new TempFolder();
        string text = WriteCodebook(temp["text"], binary: false, shift: 0);
        string other = WriteCodebook(temp["other"], binary: true, shift: 0.01f);
        string first = Accumulate("feats", 1, temp["a"], $"--codebook={WriteCodebook(temp["binary"], true, 0)}");

        KlTree.Run("sum-tree-stats", temp["sum"], first, Accumulate("feats", 2, temp["b"], $"--codebook={text}"))
            .Succeeded();
        Assert.That(
            KlTree.Run("sum-tree-stats", temp["x"], first, Accumulate("feats", 2, temp["c"], $"--codebook={other}"))
                .Failed(),
            Does.Match("/c has the weights of another codebook than .*/a"));
        Assert.That(
            BuildTree(temp["sum"], "--criterion=overlap", $"--codebook={other}").Failed(),
            Does.Contain("another codebook"));
    }

    [Test]
    public void KL_is_refused_on_Gaussian_statistics_of_cepstra_by_every_route()
    {
        using var tie = new TieCase("feats");
        string statistics = Accumulate("feats", 1, tie["stats"]);
        RunResult[] results =
        [
            BuildTree(statistics, "--criterion=kl"),
            BuildTree($"cat {statistics}|", "--criterion=kl"),
            KlTree.Shell("kltree cluster-phones stats lang/phones/sets.int q", tie.Root, ("KLTREE_CRITERION", "kl")),
            tie.Tie("--input=features", "--criterion=kl"),
        ];
        Assert.That(
            results.Select(result => result.Failed()),
            Is.All.Contain("look like acoustic features").And.All.Contain("--criterion=gaussian"));
    }

    [Test]
    public void KL_on_Gaussian_statistics_is_silent_for_log_posteriors_and_warns_of_what_may_not_be_logits()
    {
        using var tie = new TieCase();
        Assert.That(BuildTree(Accumulate("log-post", 1, tie["logs"]), "--criterion=kl").Succeeded().Warnings,
            Has.None.Contain("look like"));

        tie.ChangeFrames(1, (_, rows) => Map(rows, log => log + 9));
        string unnormalized = Accumulate(tie["frames"], 1, tie["logits"]);
        Assert.That(
            BuildTree(unnormalized, "--criterion=kl").Succeeded().Warnings, Has.One.Contain("unless they are logits"));
    }

    private static float[][] Map(float[][] rows, Func<float, float> change) =>
        [.. rows.Select(row => row.Select(change).ToArray())];

    private static string Accumulate(string frames, int job, string output, params string[] options)
    {
        KlTree.Run(
        [
            "acc-tree-stats", "--ci-phones=1:2:3:4:5", .. options, Prompts("ali/final.mdl"),
            $"ark:{Path.Combine(Prompts(""), frames, $"{job}.ark")}", $"ark:{Prompts($"ali/ali.{job}.gz")}", output,
        ]).Succeeded();
        return output;
    }

    private static RunResult BuildTree(string statistics, params string[] options) => KlTree.Run(
    [
        "build-tree", "--max-leaves=80", .. options, statistics, Prompts("lang/phones/roots.int"),
        Prompts("expected/tri.qst"), Prompts("lang/topo"), "-",
    ]);

    private static string WriteCodebook(string path, bool binary, float shift)
    {
        const int Gaussians = 4, Dimension = 39;
        var random = new Random(1);
        float[] means = [.. Enumerable.Range(0, Gaussians * Dimension).Select(_ => random.NextSingle() + shift)];
        KaldiWriter.WriteFile(path, IoOptions.Default, binary, writer =>
        {
            writer.WriteToken("<DiagGMM>");
            writer.WriteToken("<WEIGHTS>");
            writer.WriteVector<float>([.. Enumerable.Repeat(1f / Gaussians, Gaussians)]);
            writer.WriteToken("<MEANS_INVVARS>");
            writer.WriteMatrix<float>(means, Gaussians, Dimension);
            writer.WriteToken("<INV_VARS>");
            writer.WriteMatrix<float>([.. means.Select(_ => 1f / 3)], Gaussians, Dimension);
            writer.WriteToken("</DiagGMM>");
        });
        return path;
    }
}
