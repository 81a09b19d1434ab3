using KaldiKlTree.Pipeline.Launchers;
using static KaldiKlTree.Cli.Tests.Tie.LauncherTests;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>Files that appear late, locks that other machines do not see, and inputs that others have locked.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class SharedFileSystemTests
{
    private const string OtherMachine = "process 1 on another-node";

    [TestCase("$stage/1-* run-*/$stage.*.status", TestName = "A_result_may_be_late_along_with_its_status")]
    [TestCase("$stage/1-*/*.stats", TestName = "One_file_of_a_result_may_be_late")]
    public void The_run_waits_for_what_its_jobs_have_written(string files)
    {
        using var tie = new TieCase("feats");
        string launcher = FakeLauncher.Write(tie["launcher"], after: $"[ $stage != sum ] || {HideAWhile(tie, files)}");

        tie.Tie([.. AsKaldi, NeverGiveUp, launcher]).Succeeded();

        tie.AssertIsKaldis();
    }

    [Test]
    public void A_result_that_never_appears_is_named_with_the_cure()
    {
        using var tie = new TieCase();
        string launcher = FakeLauncher.Write(tie["launcher"], after: $"rm -r {tie.Out}/kltree-work/$stage/2-*");
        Assert.That(
            tie.Tie("--file-wait=0", launcher).Failed(),
            Does.StartWith("accumulate job 2 of 2 failed").And.Contain("within 0 s").And.Contain("raise --file-wait"));
    }

    [TestCase("grow", "run-*/grow.json")]
    [TestCase("sum", "accumulate/2-*")]
    [TestCase("pool", "grow/1-* questions/1-*")]
    [TestCase("convert", "finish/1-*")]
    public void A_task_waits_for_what_it_reads(string stage, string files)
    {
        using var tie = new TieCase("feats");

        // The files come back once the task says that it waits for them; it does not say so of its plan.
        string log = tie.Output($"log/{stage}.{(stage == "convert" ? "task." : "")}1.log");
        string until = files.EndsWith(".json", StringComparison.Ordinal)
            ? "sleep 1"
            : $"until grep -qs Waiting {log} || [ ! -d {tie.Out} ]; do sleep 0.1; done";
        string before = $"[ $stage != {stage} ] || {HideAWhile(tie, files, until)}";

        tie.Tie([.. AsKaldi, NeverGiveUp, "--max-tasks=1", FakeLauncher.Write(tie["launcher"], before)]).Succeeded();

        tie.AssertIsKaldis();
    }

    [Test]
    public void Tasks_are_launched_again_if_their_node_did_not_see_the_script()
    {
        using var tie = new TieCase("feats");
        string script = $"$(echo {tie.Out}/kltree-work/run-*)/grow.sh", hidden = tie["hidden"], seen = tie["seen"];
        string launcher = FakeLauncher.Write(
            tie["launcher"],
            before: $"[ $stage != grow ] || [ -e {seen} ] || mv {script} {hidden}",
            after: $"[ ! -e {hidden} ] || {{ mv {hidden} {script}; touch {seen}; }}");

        RunResult result = tie.Tie([.. AsKaldi, "--file-wait=1", launcher]).Succeeded();

        Assert.That(result.Error, Does.Contain("grow.sh yet, so the tasks will be launched again"));
        tie.AssertIsKaldis();
    }

    [Test]
    public void Without_locks_a_second_run_is_refused_while_the_first_lives()
    {
        using var tie = new TieCase();
        string table = tie.Table;
        var stall = new Stall(tie);
        using TestProcess first = KlTree.Start(tie.Words());
        first.WaitUntil(() => stall.Reached > 0);

        // The second run then locks a new file, and so learns as little from that as where there are no locks.
        File.Delete(tie.Output("kltree-work/lock"));
        tie.Table = table;

        Assert.That(tie.Tie(NeverGiveUp).Failed(), Does.Contain("another run (process"));
        Assert.That(Directory.GetDirectories(tie.Output("kltree-work"), "run-*"), Has.Length.EqualTo(1));
    }

    [Test]
    public void The_directory_of_a_run_that_was_killed_on_another_machine_is_taken_over()
    {
        using var tie = new TieCase("feats");
        Directory.CreateDirectory(tie.Output("kltree-work"));
        string owner = tie.Write("out/kltree-work/owner", OtherMachine);
        File.SetLastWriteTimeUtc(owner, DateTime.UtcNow.AddHours(-1));

        tie.Tie(AsKaldi).Succeeded();

        tie.AssertIsKaldis();
        Assert.That(owner, Does.Not.Exist);
    }

    [Test]
    public void Inputs_that_another_process_has_locked_are_read_by_the_program_and_by_the_libraries()
    {
        using var tie = new TieCase("feats");
        string[] inputs = Directory.GetFiles(tie.Root, "*", SearchOption.AllDirectories);
        string[] locks = [.. inputs.SelectMany(file => (string[])["flock", "--exclusive", file])];
        using var holder = new TestProcess(
            new(locks[0], [.. locks[1..], "sh", "-c", $"touch {ShellWords.Quote(tie["held"])}; cat"]));
        holder.WaitUntil(() => File.Exists(tie["held"]));

        KlTree.Shell(tie.Command(AsKaldi), tie.Root).Succeeded();
        AssertSameBytes(tie.Output("tree"), Prompts("expected/recipe.tree"));

        tie.Out = tie["in-process"];
        tie.Tie(AsKaldi).Succeeded();
        AssertSameBytes(tie.Output("tree"), Prompts("expected/recipe.tree"));
    }

    /// <summary>Shell code that hides files of the work directory, and brings them back in the background.</summary>
    private static string HideAWhile(TieCase tie, string files, string until = "sleep 1") => $$"""
        (cd {{tie.Output("kltree-work")}}; set -- {{files}}
         for file; do mv "$file" "$file.late"; done
         ({{until}}; for file; do mv "$file.late" "$file"; done) >/dev/null 2>&1 &)
        """;
}
