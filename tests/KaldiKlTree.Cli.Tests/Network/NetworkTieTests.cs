using KaldiKlTree.Cli.Tests.Tie;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline;
using KaldiKlTree.Pipeline.Network;
using static KaldiKlTree.Cli.Tests.Network.NetworkCase;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Network;

[Parallelizable(ParallelScope.All)]
internal sealed class NetworkTieTests
{
    [Test]
    public void A_data_directory_gives_what_the_three_commands_give_one_after_another()
    {
        using TieCase tie = Create();
        tie.WriteSpeakers((_, index) => $"speaker{index % 20}");
        RunResult result = tie.Train().Succeeded();
        Assert.That(result.Error, Does.Contain("Criterion: reverse-kl").And.Contain("unheard speakers"));
        Assert.That(result.Warnings, Is.Empty);
        Assert.That(File.ReadAllText(tie.Output("report.html")), Does.Contain("training-chart"));

        KlTree.Run(["aux-train", .. Small, tie["lang"], tie["ali"], tie["data"], tie["net"]]).Succeeded();
        AssertSameBytes(tie["net"], tie.Output("final.auxnet"));

        tie.Out = tie["given"];
        tie.Tie("--max-leaves=200", $"--network={tie["net"]}").Succeeded();
        AssertSame(tie.Out, tie["out"]);

        KlTree.Run("aux-compute", tie["net"], tie["data"], $"ark,scp:{tie["p.ark"]},{tie["p.scp"]}")
            .Succeeded();
        (tie.Table, tie.Out) = ($"scp:{tie["p.scp"]}", tie["posteriors"]);
        tie.Tie("--max-leaves=200", "--criterion=reverse-kl").Succeeded();
        AssertSame(tie.Out, tie["out"]);
    }

    [Test]
    public void The_outputs_are_the_pdfs_of_Kaldis_monophone_model_and_mostly_right()
    {
        using TieCase tie = Create();
        KlTree.Run(["aux-train", .. Small, tie["lang"], tie["ali"], tie["data"], tie["net"]]).Succeeded();
        KlTree.Run("aux-compute", tie["net"], $"ark:{tie["frames/1.ark"]}", $"ark:{tie["p.ark"]}").Succeeded();

        // These alignments are those of a model from gmm-init-mono --shared-phones.
        TransitionModel model = TransitionModelReader.Read(tie["ali/final.mdl"], IoOptions.Default);
        Dictionary<string, float[][]> outputs = ReadMatrices(tie["p.ark"]);
        IEnumerable<bool> hits = ReadAlignments($"ark:{tie["ali/ali.1.gz"]}").SelectMany(entry =>
            entry.Ids.Zip(outputs[entry.Key], (id, row) => row[model[id].Pdf] == row.Max()));
        Assert.That(outputs.Values.Select(rows => rows[0].Length), Is.All.EqualTo(model.PdfCount));
        Assert.That(hits.Average(hit => hit ? 1 : 0), Is.GreaterThan(0.4));
    }

    [Test]
    public void Network_and_tree_depend_on_neither_threads_nor_vector_width_nor_the_form_of_the_table()
    {
        using TieCase tie = Create();
        tie.Train("--num-threads=1").Succeeded();

        tie.Out = tie["narrow"];
        KlTree.Shell(
            tie.Command([.. Small, "--max-leaves=200", "--num-threads=5"]), tie.Root,
            ("DOTNET_EnableAVX512", "0"), ("KLTREE_MAX_VECTOR_BITS", "256")).Succeeded();
        (tie.Table, tie.Out) = ($"ark:cat {tie["frames/JOB.ark"]}|", tie["table"]);
        tie.Train("--train-network", "--shards=3").Succeeded();

        foreach (string other in (string[])["narrow", "table"])
        {
            AssertSameBytes(tie[$"{other}/final.auxnet"], tie["out/final.auxnet"]);
            AssertSame(tie[other], tie["out"]);
        }
    }

    [Test]
    public void The_network_is_taken_over_until_something_that_it_depends_on_changes()
    {
        using TieCase tie = Create();
        bool Trains(params string[] options) => JobsRun(tie.Train(options).Succeeded()).ContainsKey("network");
        Assert.That(Trains(), Is.True);
        byte[] first = File.ReadAllBytes(tie.Output("final.auxnet"));

        Assert.That(Trains("--criterion=kl", "--context-width=2", "--max-leaves=auto"), Is.False);
        Assert.That(Trains("--seed=1"), Is.True);
        Assert.That(File.ReadAllBytes(tie.Output("final.auxnet")), Is.Not.EqualTo(first));
        tie.WriteSpeakers((_, index) => $"speaker{index % 3}");
        Assert.That(Trains("--seed=1"), Is.True);

        byte[] last = File.ReadAllBytes(tie.Output("final.auxnet"));
        tie.Tie("--max-leaves=200", $"--network={tie.Output("final.auxnet")}").Succeeded();
        Assert.That(File.ReadAllBytes(tie.Output("final.auxnet")), Is.EqualTo(last));
    }

    [Test]
    public void Through_a_launcher_training_is_one_job_and_each_accumulating_job_runs_the_network()
    {
        using TieCase tie = Create();
        tie.WriteSpeakers((_, index) => $"speaker{index % 20}");
        tie.Train().Succeeded();

        tie.Out = tie["launched"];
        RunResult result = tie.Train(FakeLauncher.Write(tie["launcher"])).Succeeded();

        AssertSame(tie.Out, tie["out"]);
        Assert.That(result.Error, Does.Contain("Held-out accuracy"));
        Assert.That(
            Directory.GetFiles(tie.Output("log")).Select(Path.GetFileName),
            Is.SupersetOf(["network.1.log", "accumulate.1.log", "accumulate.2.log"]).And.No.Member("network.2.log"));
    }

    [Test]
    public void A_chain_tree_comes_from_GMM_alignments_and_another_from_its_own_with_or_without_their_rate_file()
    {
        using TieCase tie = Create();
        File.Copy(Prompts("chain/topo"), tie["lang/topo"], overwrite: true);
        string[] chain = ["--frame-subsampling-factor=3", "--context-width=2", "--central-position=1"];
        tie.Train(chain).Succeeded();
        AssertIsAtThirdOfRate(tie.Out);

        File.Delete(tie.Output("frame_subsampling_factor"));
        string[] Again(params string[] options) =>
            ["tie", .. Small, "--epochs=3", .. options, tie["lang"], tie.Out, tie["data"], tie["2"]];
        RunResult second = KlTree.Run(Again(chain)).Succeeded();
        AssertIsAtThirdOfRate(tie["2"]);
        Assert.That(second.Error, Does.Contain("over 78 classes").And.Contain("453 used"));
        Assert.That(AccuracyIn(second), Is.GreaterThan(35));
        Assert.That(KlTree.Run(Again("--frame-subsampling-factor=2")).Failed(), Does.Contain("must be a multiple"));

        static void AssertIsAtThirdOfRate(string folder)
        {
            Assert.That(File.ReadAllText($"{folder}/frame_subsampling_factor"), Is.EqualTo("3\n"));
            Assert.That(
                ReadAlignments($"ark:{folder}/ali.1.gz").Select(entry => entry.Ids.Length),
                Is.EqualTo(ReadAlignments($"ark:{Prompts("expected/chain.ali")}").Select(entry => entry.Ids.Length)));
        }
    }

    [Test]
    public void Triphone_alignments_give_the_network_of_the_monophone_ones_that_they_were_converted_from()
    {
        using TieCase tie = Create();
        tie.Train().Succeeded();
        KlTree.Run(["aux-train", .. Small, tie["lang"], tie.Out, tie["data"], tie["net"]]).Succeeded();
        AssertSameBytes(tie["net"], tie.Output("final.auxnet"));
    }

    [Test]
    public void Compressed_features_in_ranges_with_paths_from_the_recipe_are_read_from_anywhere()
    {
        using TieCase tie = Create();
        tie.Train().Succeeded();

        (tie.Table, tie.Out) = (Data, tie["sample"]);
        tie.Train().Succeeded();

        AssertSameBytes(tie.Output("final.auxnet"), tie["out/final.auxnet"]);
        AssertSame(tie.Out, tie["out"]);
    }

    [Test]
    public void No_copy_of_a_held_out_speaker_is_trained_on_and_the_sample_keeps_to_its_limit()
    {
        using TieCase tie = Create();
        tie.WriteSpeakers((_, index) => $"speaker{index % 20}");
        string[] prefixes = ["", "sp0.9-", "sp1.1-"];
        void Triple(string name, bool hasSpeaker) => File.WriteAllLines(tie[name], [
            .. from prefix in prefixes
               from line in File.ReadAllLines(tie[name])
               select prefix + (hasSpeaker ? line.Replace(" ", $" {prefix}") : line)]);
        KlTree.Run("copy-int-vector", $"ark:cat {tie["ali"]}/ali.*.gz|", $"ark,t:{tie["ali/ali.1.gz"]}").Succeeded();
        File.Delete(tie["ali/ali.2.gz"]);
        tie.Write("ali/num_jobs", "1");
        Triple("ali/ali.1.gz", hasSpeaker: false);
        Triple("data/feats.scp", hasSpeaker: false);
        Triple("data/utt2spk", hasSpeaker: true);

        var alignments = new AlignmentDirectory(tie["ali"], IoOptions.Default);
        var corpus = FeatureCorpus.Open(tie["data"], alignments, utt2Spk: null, IoOptions.Default);
        FrameSelection selection = TrainingLabels.Of(new(tie["lang"], IoOptions.Default), alignments, 1, null).Select(
            corpus, FeatureSurvey.Of(corpus, null, new RunContext()), new() { MaxFrames = 50_000 }, IoOptions.Default);

        string[] SpeakersOf(Chunk[] chunks) => [.. chunks.Select(chunk => corpus.Speakers.Of(chunk.Key)).Distinct()];
        Assert.That(selection.Training.Sum(chunk => chunk.ExampleCount), Is.InRange(49_900, 50_000));
        Assert.That(SpeakersOf(selection.HeldOut), Has.Length.EqualTo(3).Or.Length.EqualTo(6));
        Assert.That(
            SpeakersOf(selection.Training).Select(Speakers.Original)
                .Intersect(SpeakersOf(selection.HeldOut).Select(Speakers.Original)),
            Is.Empty);
    }

    [Test]
    public void A_KL_HMM_finds_the_network_beside_its_tree_and_scores_features_as_it_scores_their_posteriors()
    {
        using TieCase tie = Create();
        tie.Train().Succeeded();
        KlTree.Run("aux-compute", tie.Output("final.auxnet"), tie["data"], $"ark:{tie["p.ark"]}").Succeeded();

        foreach ((string name, string frames) in new[] { ("features", tie["data"]), ("table", $"ark:{tie["p.ark"]}") })
        {
            KlTree.Run("klhmm-train", "--iterations=1", "--cache-size=1", tie["lang"], tie.Out, frames, tie[name])
                .Succeeded();
            KlTree.Run("klhmm-score", tie[$"{name}/final.klhmm"], frames, $"ark:{tie[$"{name}.ark"]}").Succeeded();
        }

        AssertSameBytes(tie["features/final.klhmm"], tie["table/final.klhmm"]);
        AssertSameBytes(tie["features.ark"], tie["table.ark"]);
        Assert.That(
            KlTree.Run("klhmm-score", tie["table/final.klhmm"], tie["data"], "ark:-").Failed(), Does.Contain(
                "--network"));
    }

    [Test]
    public void Version_1_of_the_network_gives_the_posteriors_of_its_formula([Values("", ".txt")] string form)
    {
        // The frames less their mean, times the scale, are −1 and 1. So the inputs are (−1 −1 1) and (−1 1 1), the
        // hidden units (0 2.5) and (1 2.5), and the logits (0.25 5) and (1.25 5).
        using var temp = new TempFolder();
        KlTree.Run(
            "aux-compute", TestPaths.TestData($"versions/1.auxnet{form}"), $"ark:{temp.Write("f", "a [\n0\n4 ]\n")}",
            $"ark:{temp["p"]}").Succeeded();

        static double[] LogSoftmax(double a, double b) =>
            [-Math.Log(1 + Math.Exp(b - a)), -Math.Log(1 + Math.Exp(a - b))];
        Assert.That(ReadMatrices(temp["p"])["a"], Is.EqualTo([LogSoftmax(0.25, 5), LogSoftmax(1.25, 5)]).Within(1e-6));
    }
}
