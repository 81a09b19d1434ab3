namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>Posteriors that would give a useless tree get a warning, and sound ones get none.</summary>
internal sealed class FitTests
{
    [TestCase(20, "20 frames later")]
    [TestCase(5, "5 frames later")]
    [TestCase(-3, "3 frames earlier")]
    public void A_lag_is_measured(int lag, string expected) => Assert.That(
        WarningsOn((_, rows) => [.. rows.Select((_, row) => rows[Math.Clamp(row - lag, 0, rows.Length - 1)])]),
        Has.One.Items.And.One.Contain(expected).And.One.Contain($"--length-tolerance={Math.Abs(lag)}"));

    [Test]
    public void Two_networks_are_told_apart_however_they_are_mixed([Values] bool areInterleaved)
    {
        int seen = 0;
        bool IsOther() => areInterleaved ? seen++ % 2 == 0 : seen++ is > 300 and < 360;

        string[] warnings = WarningsOn((_, rows) => IsOther() ? [.. rows.Select(Rotated)] : rows);

        Assert.That(warnings, Has.One.Items.And.One.Contain("disagree with the rest"));
    }

    [Test]
    public void A_blank_that_wins_most_frames_is_named() => Assert.That(
        WarningsOn((_, rows) => [.. rows.Select((row, frame) => (float[])[.. row, frame % 4 == 0 ? -30 : 9])]),
        Has.One.Items.And.One.Match("class 39 wins 7.% of the speech, as the blank of a CTC model does"));

    [Test]
    public void Cepstra_are_not_taken_for_logits_in_silence([Values(0, 100)] int energy) => Assert.That(
        WarningsOn((_, rows) => [.. rows.Select(row => (float[])[row[0] + energy, .. row[1..13]])], "feats"),
        Has.One.Items.And.One.Contain("like that of acoustic features"));

    /// <summary>Their fit is that of a network for other speech, and their columns are all of one scale.</summary>
    [Test]
    public void Normalised_features_are_told_from_logits_by_their_correlation() => Assert.That(
        WarningsOn((_, rows) => Standardised(rows), "feats"),
        Has.One.Items.And.One.Contain("as cepstra and LDA features do"));

    /// <summary>Noise for each value lowers the fit, and noise for each row correlates the columns.</summary>
    [Test]
    public void Logits_with_a_low_fit_are_not_taken_for_features()
    {
        var random = new Random(1);
        float[] Noisy(float[] row)
        {
            float offset = 20 * random.NextSingle();
            return [.. row.Select(value => value + offset + (33 * random.NextSingle()))];
        }

        using TieCase tie = Changed((_, rows) => [.. rows.Select(Noisy)]);
        RunResult result = tie.Tie("--stats-only", $"--write-stats={tie["stats"]}").Succeeded();

        Assert.That(result.Error, Does.Match("Fit: 1[0-4]%"), "The input must fit no better than features do.");
        Assert.That(result.Warnings, Is.Empty);
    }

    [TestCase("kl", 1)]
    [TestCase("reverse-kl", 0)]
    public void Rounded_posteriors_matter_to_a_criterion_of_logarithms(string criterion, int expected) => Assert.That(
        WarningsOn(EachValue(value => MathF.Round(MathF.Exp(value), 4)), option: $"--criterion={criterion}"),
        Has.Length.EqualTo(expected).And.All.Contain("are 0 or at a floor"));

    [Test]
    public void Logits_in_half_precision_are_sound() =>
        Assert.That(WarningsOn(EachValue(value => (float)(Half)(value + 3))), Is.Empty);

    [Test]
    public void A_network_with_few_other_classes_is_sound([Values(0, 5)] int offset) => Assert.That(
        WarningsOn((_, rows) => [.. rows.Select(row => row.Chunk(12).Select(some => some.Max() + offset).ToArray())]),
        Is.Empty);

    [Test]
    public void Constant_input_is_reported_in_the_log_and_the_report_of_every_run()
    {
        using TieCase tie = Changed(EachValue(_ => 0));

        foreach (int _ in Enumerable.Range(0, 2))
        {
            string log = tie.Tie("--max-leaves=300").Succeeded().Error;
            foreach (string text in new[] { log, File.ReadAllText(tie.Output("report.html")) })
                Assert.That(text, Does.Contain("the fit is 0%").And.Contain("the tree has no split"));
        }
    }

    private static float[] Rotated(float[] row) => [.. row[13..], .. row[..13]];

    private static float[][] Standardised(float[][] rows)
    {
        float[] means = [.. rows[0].Select((_, k) => rows.Average(row => row[k]))];
        float[] scales = [.. means.Select((mean, k) => MathF.Sqrt(rows.Average(row => MathF.Pow(row[k] - mean, 2))))];
        return [.. rows.Select(row => row.Select((value, k) => (value - means[k]) / scales[k]).ToArray())];
    }

    private static Func<string, float[][], float[][]> EachValue(Func<float, float> change) =>
        (_, rows) => [.. rows.Select(row => row.Select(change).ToArray())];

    private static TieCase Changed(Func<string, float[][], float[][]> change, string frames = "log-post")
    {
        var tie = new TieCase(frames);
        tie.ChangeFrames(1, change);
        tie.ChangeFrames(2, change);
        return tie;
    }

    private static string[] WarningsOn(
        Func<string, float[][], float[][]> change, string frames = "log-post", string option = "--criterion=kl")
    {
        using TieCase tie = Changed(change, frames);
        string log = tie.Tie(option, "--stats-only", $"--write-stats={tie["stats"]}").Succeeded().Error;
        Assert.That(log, Does.Contain("Fit: "));
        return [.. log.Split('\n').Where(line => line.StartsWith("WARNING", StringComparison.Ordinal))];
    }
}
