using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>A run replaces only what a run has written.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class ProtectedOutputTests
{
    private const string Size = "--max-leaves=150";

    [Test]
    public void A_model_that_was_trained_in_the_output_directory_is_refused_before_any_work(
        [Values] bool wasOurs, [Values("", "200")] string sweptSize)
    {
        using var tie = new TieCase();
        string size = sweptSize == "" ? Size : $"{Size},{sweptSize}";
        if (wasOurs)
            tie.Tie(size).Succeeded();
        string model = Path.Join(Directory.CreateDirectory(tie.Output(sweptSize)).FullName, "final.mdl");
        File.Copy(Prompts("ali/final.mdl"), model, overwrite: true);

        RunResult result = tie.Tie(size, "--reuse=none");

        Assert.That(result.Failed(), Does.Contain(model).And.Contain("trained"));
        Assert.That(JobsRun(result), Is.Empty);
        AssertSameBytes(model, Prompts("ali/final.mdl"));
    }

    [Test]
    public void Another_programs_file_is_named_and_kept(
        [Values("tree", "ali.7.gz", "final.mat", "report.html")] string name)
    {
        using var tie = new TieCase();
        Directory.CreateDirectory(tie.Out);
        tie.Write($"out/{name}", "mine");

        Assert.That(tie.Tie(Size).Failed(), Does.Contain("did not write").And.Contain(name));
        Assert.That(Directory.GetFileSystemEntries(tie.Out), Is.EqualTo([tie.Output(name)]));
    }

    [TestCase]
    [TestCase("leaves.csv", "tied-states.csv", "report.html")]
    public void An_earlier_output_of_tie_or_of_the_recipe_step_is_replaced_without_its_work_files(
        params string[] filesThatTheStepLacked)
    {
        using var tie = new TieCase();
        tie.Tie(Size).Succeeded();
        Directory.Delete(tie.Output("kltree-work"), recursive: true);
        Array.ForEach(filesThatTheStepLacked, name => File.Delete(tie.Output(name)));
        if (filesThatTheStepLacked is not [])
            tie.Write("out/posterior.stats", "");

        tie.Tie("--max-leaves=200").Succeeded();

        Assert.That(File.ReadLines(tie.Output("splits.tsv")).Count(), Is.GreaterThan(150));
    }

    [Test]
    public void Training_a_KL_HMM_does_not_overwrite_another_model()
    {
        using var tie = new TieCase();
        tie.Tie(Size).Succeeded();

        RunResult result = KlTree.Run("klhmm-train", tie["lang"], tie.Out, tie.Table, tie["ali"]);

        Assert.That(result.Failed(), Does.Contain(tie["ali/final.mdl"]).And.Contain("trained"));
        AssertSameBytes(tie["ali/final.mdl"], Prompts("ali/final.mdl"));
    }
}
