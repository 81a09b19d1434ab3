using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

[Parallelizable(ParallelScope.All)]
internal sealed class BadInputTests
{
    [Test]
    public void A_missing_file_is_named_before_anything_is_made(
        [Values(
            "lang/phones.txt", "lang/phones/roots.int", "lang/phones/sets.int",
            "lang/phones/context_indep.csl", "ali/final.mdl", "ali/ali.2.gz", "frames/2.ark")]
        string name)
    {
        using var tie = new TieCase();
        File.Delete(tie[name]);
        Assert.That(tie.Tie().Failed(), Does.Contain(tie[name]).And.Contain("no such file"));
        Assert.That(tie.Out, Does.Not.Exist);
    }

    [Test]
    public void A_cut_off_archive_is_named([Values("frames/2.ark", "ali/ali.2.gz")] string name)
    {
        using var tie = new TieCase();
        File.WriteAllBytes(tie[name], File.ReadAllBytes(tie[name])[..^1000]);
        AssertRefused(tie, [], tie[name], "cut off");
    }

    [Test]
    public void A_pipe_that_fails_after_all_its_data_is_named_with_its_status()
    {
        using var tie = new TieCase();
        tie.Table = $"ark:cat {tie["frames/JOB.ark"]}; exit $((JOB * 3 - 3))|";
        AssertRefused(tie, [], "2.ark", "exit status 3");
    }

    [Test]
    public void A_pipe_that_hides_its_failure_is_caught_by_its_empty_table()
    {
        using var tie = new TieCase();
        tie.Table = $"ark:(test JOB = 1 && cat {tie["frames/JOB.ark"]}) | cat|";
        AssertRefused(tie, [], "test 2 = 1", "found none");
    }

    [Test]
    public void A_NaN_is_named_by_key_and_frame()
    {
        using var tie = new TieCase();
        tie.ChangeFrames(1, (key, rows) =>
        {
            rows[7][3] = key == "added" ? float.NaN : rows[7][3];
            return rows;
        });
        AssertRefused(tie, [], "'added'", "frame 7", "NaN");
    }

    [Test]
    public void A_third_of_the_frame_rate_is_spotted_with_its_remedy()
    {
        using var tie = new TieCase();
        tie.ChangeFrames(1, (_, rows) => [.. rows.Where((_, frame) => frame % 3 == 0)]);
        AssertRefused(tie, [], "1.ark", "--frame-subsampling-factor=3");
    }

    [Test]
    public void Jobs_of_different_dimension_are_both_named()
    {
        using var tie = new TieCase();
        tie.ChangeFrames(2, (_, rows) => [.. rows.Select(row => row[1..])]);
        AssertRefused(tie, ["--input=logits"], "2.ark has frames of dimension 38", "1.ark has 39");
    }

    [Test]
    public void Frames_of_another_job_show_a_key_of_each_side()
    {
        using var tie = new TieCase();
        File.Copy(tie["frames/2.ark"], tie["frames/1.ark"], overwrite: true);
        AssertRefused(tie, [], "no utterance is usable", "'activated'", "same split into jobs");
    }

    [Test]
    public void Features_are_not_taken_for_posteriors()
    {
        using var tie = new TieCase("feats");
        AssertRefused(tie, [], "--input=features");
    }

    [Test]
    public void Utterances_that_are_absent_or_of_another_length_are_counted_and_still_converted()
    {
        using var tie = new TieCase();
        tie.ChangeFrames(1, (key, rows) => key == "added" ? null : key == "activated" ? rows[1..] : rows);

        RunResult result = tie.Tie("--max-leaves=150").Succeeded();

        Assert.That(result.Warnings, Has.One.Contain("differ in length from their alignment, such as 'activated'"));
        Assert.That(result.Warnings, Has.One.Contain("1 aligned utterances are not in the table, such as 'added'"));
        Assert.That(result.Error, Does.Contain("451 used").And.Contain("2 skipped"));
        Assert.That(ReadAlignments($"ark:{tie.Output("ali.1.gz")}").Select(entry => entry.Key), Does.Contain("added"));
    }

    [TestCase("lang/phones.txt", "AA_B 6", "XX_B 6", "AA_B (6)", "XX_B (6)")]
    [TestCase("lang/phones/roots.int", " 6 7 8 9\n", " 6 7 8\n", "roots.int lacks", "(9)")]
    [TestCase("lang/phones/roots.int", "shared split 6 ", "shared spilt 6 ", "line 2", "'spilt'")]
    [TestCase("lang/phones/sets.int", "6 7 8 9\n", "6 7 8 9 999\n", "sets.int", "999")]
    [TestCase("lang/phones/context_indep.csl", "1:2", "999:2", "context-independent", "999")]
    [TestCase("ali/num_jobs", "2", "two", "num_jobs", "'two'")]
    public void Files_that_disagree_are_refused_by_their_difference(
        string name, string old, string changed, string first, string second)
    {
        using var tie = new TieCase();
        tie.Write(name, File.ReadAllText(tie[name]).Replace(old, changed, StringComparison.Ordinal));
        AssertRefused(tie, [], first, second);
        Assert.That(tie.Out, Does.Not.Exist);
    }

    [Test]
    public void A_common_script_may_lack_a_whole_job()
    {
        using var tie = new TieCase();
        KlTree.Run("copy-feats", $"ark:{tie["frames/1.ark"]}", $"ark,scp:{tie["1.ark"]},{tie["1.scp"]}").Succeeded();
        tie.Table = $"scp:{tie["1.scp"]}";
        Assert.That(
            tie.Tie("--shards=2").Succeeded().Warnings, Has.One.Contain("aligned utterances are not in the table"));
    }

    [Test]
    public void An_utterance_that_is_aligned_twice_is_named()
    {
        using var tie = new TieCase();
        File.AppendAllBytes(tie["ali/ali.1.gz"], File.ReadAllBytes(tie["ali/ali.1.gz"]));
        AssertRefused(tie, [], "ali.1.gz", "'activated'", "twice");
    }

    [Test]
    public void Alignments_of_another_model_are_refused()
    {
        using var tie = new TieCase();
        tie.Write("ali/ali.1.gz", "activated 1 2 99999\n");
        AssertRefused(tie, [], "ali.1.gz", "'activated'", "99999");
    }

    [TestCase("--criterion=gaussian", "cannot score statistics of posteriors")]
    [TestCase("--criterion=overlap", "give --codebook")]
    [TestCase("--context-width=2", "compiled for contexts of 3 phones")]
    public void Options_that_do_not_fit_are_refused_before_anything_is_made(string option, string message)
    {
        using var tie = new TieCase();
        AssertRefused(tie, [option, $"--questions={Prompts("expected/tri.qst")}"], message);
        Assert.That(tie.Out, Does.Not.Exist);
    }

    [Test]
    public void Speakers_of_other_data_are_refused()
    {
        using var tie = new TieCase();
        AssertRefused(
            tie, [$"--utt2spk={tie.Write("utt2spk", "a 1\nb 2\nc 3\nd 4\n")}"], "lacks 453 of the 453", "'activated'");
    }

    [Test]
    public void Arguments_in_the_wrong_order_are_told_by_what_was_found()
    {
        using var tie = new TieCase();
        (string lang, string ali) = (tie["lang"], tie["ali"]);
        Assert.That(
            KlTree.Run("tie", ali, lang, tie.Table, tie.Out).Failed(), Does.Contain("found an alignment directory"));
        Assert.That(KlTree.Run("tie", lang, tie.Table, ali, tie.Out).Failed(), Does.Contain("found a table"));
        Assert.That(KlTree.Run("tie", lang, ali, tie.Out, tie.Table).Failed(), Does.Contain("order of the arguments"));
        Assert.That(KlTree.Run("tie", lang, ali, tie.Table, $"{ali}/").Failed(), Does.Contain("would replace"));
    }

    [TestCase("--max-leaves=600,,1200")]
    [TestCase("--max-leaves=many")]
    [TestCase("--shards=0")]
    [TestCase("--cmd=run.pl", "--slurm")]
    public void A_wrong_call_names_its_option(params string[] options)
    {
        using var tie = new TieCase();
        Assert.That(tie.Tie(options).Failed(status: 2), Does.Contain(options[0].Split('=')[0]));
    }

    [Test]
    public void A_failed_run_leaves_the_earlier_output_as_it_was()
    {
        using var tie = new TieCase("feats");
        tie.Tie(AsKaldi).Succeeded();
        File.Delete(tie.Output("report.html"));
        Directory.CreateDirectory(tie.Output("report.html"));

        Assert.That(tie.Tie("--input=features", "--max-leaves=100").Failed(), Does.Contain("report.html"));
        tie.AssertIsKaldis();
        Assert.That(Directory.GetFiles(tie.Out, ".*"), Is.Empty);
    }

    private static void AssertRefused(TieCase tie, string[] options, params string[] parts)
    {
        string message = tie.Tie(options).Failed();
        foreach (string part in parts)
            Assert.That(message, Does.Contain(part));
        tie.AssertNothingWritten();
    }
}
