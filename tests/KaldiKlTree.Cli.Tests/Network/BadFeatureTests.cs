using KaldiKlTree.Cli.Tests.Tie;
using static KaldiKlTree.Cli.Tests.Network.NetworkCase;

namespace KaldiKlTree.Cli.Tests.Network;

[Parallelizable(ParallelScope.All)]
internal sealed class BadFeatureTests
{
    [Test]
    public void A_data_directory_does_not_pass_for_the_features_of_a_Gaussian_tree()
    {
        using var tie = new TieCase { Table = NetworkCase.Data };

        RunResult result = tie.Tie("--input=features");

        Assert.That(result.Error, Does.Contain("is a data directory").And.Contain($"scp:{NetworkCase.Data}/feats.scp"));
        tie.AssertNothingWritten();
    }

    [Test]
    public void A_directory_without_features_or_none_at_all_is_named()
    {
        using TieCase tie = Create();
        File.Delete(tie["data/feats.scp"]);
        AssertRefused(tie, [], "data/feats.scp: no such file", "make_mfcc.sh");
        tie.Table = tie["absent"];
        AssertRefused(tie, [], "absent: expected a data directory");
    }

    [Test]
    public void A_stale_path_is_named_by_its_line_of_feats_scp([Values(1, 300)] int line)
    {
        using TieCase tie = Create();
        string[] lines = File.ReadAllLines(tie["data/feats.scp"]);
        lines[line - 1] = lines[line - 1].Replace("frames/", "moved/");
        File.WriteAllLines(tie["data/feats.scp"], lines);
        AssertRefused(tie, [], "data/feats.scp: key", $"line {line}:", "moved/", "correct the paths");
    }

    [Test]
    public void Mixed_dimensions_are_named_by_the_key()
    {
        using TieCase tie = Create((key, rows) => key == "vm-no" ? [.. rows.Select(row => row[1..])] : rows);
        AssertRefused(tie, [], "'vm-no'", "dimension 13", "found 12");
    }

    [Test]
    public void A_value_that_is_no_number_is_named_by_key_and_frame(
        [Values(float.NaN, float.NegativeInfinity)] float value)
    {
        using TieCase tie = Create((key, rows) =>
        {
            rows[7][3] = key == "vm-no" ? value : rows[7][3];
            return rows;
        });
        AssertRefused(tie, [], "'vm-no'", "frame 7", "column 3");
    }

    [Test]
    public void A_constant_column_and_a_speaker_with_one_frame_do_no_harm()
    {
        using TieCase plain = Create();
        using TieCase tie =
            Create((key, rows) => [.. rows.Take(key == "added" ? 1 : 9999).Select(row => (float[])[0.1f, .. row])]);
        tie.WriteSpeakers((key, _) => key == "added" ? "brief" : "other");
        plain.WriteSpeakers((_, _) => "other");

        RunResult result = tie.Train().Succeeded();
        KlTree.Run("aux-compute", tie.Output("final.auxnet"), tie["data"], $"ark:{tie["p.ark"]}").Succeeded();

        Assert.That(result.Error, Does.Contain("1 of 14 columns, such as column 0, never vary"));
        Assert.That(AccuracyIn(result), Is.EqualTo(AccuracyIn(plain.Train().Succeeded())).Within(5));
        Assert.That(ReadMatrices(tie["p.ark"])["added"].Single().Sum(MathF.Exp), Is.EqualTo(1).Within(1e-5));
    }

    [Test]
    public void Features_that_never_vary_are_refused()
    {
        using TieCase tie = Create((_, rows) => [.. rows.Select(_ => rows[0])]);
        AssertRefused(tie, [], "no column varies");
    }

    [Test]
    public void Features_of_other_speech_teach_nothing_and_are_named_as_the_likely_cause()
    {
        using TieCase tie = Create((_, rows) => [.. Enumerable.Reverse(rows)]);
        AssertRefused(tie, [], "learnt next to nothing", "do not belong to the alignments");
    }

    [TestCase("--learning-rate=1000", "diverged", "too high a --learning-rate")]
    [TestCase("--learning-rate=1e30", "diverged", "too high a --learning-rate")]
    [TestCase("--learning-rate=0", "learnt next to nothing", "too low a --learning-rate")]
    [TestCase("--max-frames=1000", "learnt next to nothing", "too little training")]
    public void Training_that_fails_names_its_likely_cause(string option, string finding, string cause)
    {
        using TieCase tie = Create();
        AssertRefused(tie, [option], finding, cause);
    }

    [Test]
    public void A_network_for_other_features_is_refused_and_one_for_other_phones_gets_a_warning()
    {
        using TieCase tie = Create();
        KlTree.Run(["aux-train", .. Small, "--binary=false", tie["lang"], tie["ali"], tie["data"], tie["net"]])
            .Succeeded();
        string[] given = ["--max-leaves=200", $"--network={tie["net"]}"];

        using var wider = new TieCase("feats");
        Assert.That(wider.Tie(given).Failed(), Does.Contain("dimension 13, as the network was trained on, found 39"));
        using TieCase scaled = Create((_, rows) => [.. rows.Select(row => row.Select(x => x / 9).ToArray())]);
        Assert.That(scaled.Tie(given).Failed(), Does.Contain("these are other features"));
        Assert.That(
            KlTree.Run("aux-compute", tie["net"], scaled["data"], $"ark:{tie["p"]}").Failed(),
            Does.Contain("these are other features"));
        Assert.That(tie["p"], Does.Not.Exist);

        tie.Write("net", File.ReadAllText(tie["net"]).Replace("AA_B", "ö"));
        Assert.That(tie.Tie(given).Succeeded().Warnings, Has.One.Contain("other phones").And.One.Contain("AA_B"));
        Assert.That(tie.Tie(given).Succeeded().Warnings, Has.One.Contain("other phones"), "It is taken over too.");
    }

    [Test]
    public void Standard_input_cannot_be_trained_on()
    {
        using TieCase tie = Create();
        tie.Table = "ark:-";
        AssertRefused(tie, ["--train-network"], "standard input", "read more than once");
    }

    [TestCase("--train-network", "--network=x")]
    [TestCase("--train-network", "--input=logits")]
    [TestCase("--epochs=2")]
    public void Options_that_would_be_ignored_are_a_wrong_call(params string[] options)
    {
        using var tie = new TieCase();
        Assert.That(tie.Tie(options).Failed(status: 2), Does.Contain(options[^1].Split('=')[0]));
    }

    private static void AssertRefused(TieCase tie, string[] options, params string[] parts)
    {
        string message = tie.Train(options).Failed();
        foreach (string part in parts)
            Assert.That(message, Does.Contain(part));
        tie.AssertNothingWritten();
    }
}
