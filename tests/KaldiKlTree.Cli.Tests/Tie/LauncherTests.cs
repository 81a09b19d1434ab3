using KaldiKlTree.Pipeline.Launchers;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

[Parallelizable(ParallelScope.All)]
internal sealed class LauncherTests
{
    /// <summary>A name that runs <c>touch ran</c> if any shell reads it unquoted, and that launchers rewrite.</summary>
    public const string AwkwardName = "a b'c\"d $(touch ran) `touch ran`;touch ran %j\\|é";

    /// <summary>With this, a test hangs if a job that has failed is taken for one whose files are late.</summary>
    public const string NeverGiveUp = "--file-wait=86400";

    /// <summary>
    /// Runs <c>tie</c> as a process of its own, in a folder that all jobs see, with the frames from a pipe.
    /// </summary>
    public static RunResult RunAwkwardly(TieCase tie, string[] options, params (string, string?)[] environment)
    {
        string folder = Path.GetDirectoryName(tie.Root)!;
        (tie.Table, tie.Out) = ($"ark:cat {ShellWords.Quote(tie["frames"])}/JOB.ark | cat|", tie["JOB out"]);
        RunResult result = KlTree.Shell(tie.Command(options), folder, environment).Succeeded();
        Assert.That(Directory.GetFileSystemEntries(folder, "ran", SearchOption.AllDirectories), Is.Empty);
        Assert.That(Directory.GetFileSystemEntries(folder, ".kltree-*"), Is.Empty);
        return result;
    }

    [Test]
    public void A_launcher_writes_what_a_local_run_does_whatever_the_paths([Values(1, 3, 8)] int shards)
    {
        using var tie = new TieCase(name: AwkwardName);
        tie.Tie().Succeeded();
        RunAwkwardly(tie, [FakeLauncher.Write(tie["launcher"]), $"--shards={shards}", "--max-tasks=2"]);
        AssertSame(tie.Out, tie["out"]);
    }

    [Test]
    public void A_failed_job_is_named_with_the_end_of_its_log_though_the_launcher_reports_success()
    {
        using var tie = new TieCase("feats");
        File.WriteAllBytes(tie["frames/2.ark"], File.ReadAllBytes(tie["frames/2.ark"])[..^1000]);

        RunResult result = tie.Tie([.. AsKaldi, NeverGiveUp, FakeLauncher.Write(tie["launcher"])]);

        Assert.That(result.Status, Is.EqualTo(1));
        Assert.That(
            result.Error,
            Does.Contain("accumulate job 2 of 2 failed").And.Contain("log/accumulate.2.log").And.Contain("cut off"));
        tie.AssertNothingWritten();

        File.Copy(Prompts("feats/2.ark"), tie["frames/2.ark"], overwrite: true);
        Assert.That(JobsRun(tie.Tie(AsKaldi).Succeeded())["accumulate"], Is.EqualTo(1));
        tie.AssertIsKaldis();
    }

    [Test]
    public void A_killed_job_is_the_only_one_to_be_redone()
    {
        using var tie = new TieCase("feats");
        tie.Table = $"ark:cat {tie["frames/JOB.ark"]}; [ \"$TASK_ID\" != 1 ] || kill -KILL $PPID|";

        Assert.That(
            tie.Tie([.. AsKaldi, NeverGiveUp, FakeLauncher.Write(tie["launcher"])]).Failed(),
            Does.StartWith("accumulate job 1 of 2 failed (it was ended by SIGKILL"));
        tie.AssertNothingWritten();

        Assert.That(JobsRun(tie.Tie(AsKaldi).Succeeded())["accumulate"], Is.EqualTo(1));
        tie.AssertIsKaldis();
    }

    [TestCase("accumulate", "shard2.fold0.stats")]
    [TestCase("sum", "fold0.stats")]
    public void A_shard_that_is_cut_short_is_noticed_and_redone(string stage, string file)
    {
        using var tie = new TieCase("feats");
        string cut = $"[ $stage != {stage} ] || truncate -s -8 {tie.Out}/kltree-work/{stage}/2-*/{file}";
        string[] options = [.. AsKaldi, "--shards=3"];
        string launcher = FakeLauncher.Write(tie["launcher"], after: cut);

        string message = tie.Tie([.. options, "--max-tasks=1", "--file-wait=0", launcher]).Failed();

        Assert.That(message, Does.StartWith($"{stage} job 2 of").And.Contain("cut off or changed"));
        tie.AssertNothingWritten();
        Assert.That(JobsRun(tie.Tie(options).Succeeded())[stage], Is.EqualTo(1));
        tie.AssertIsKaldis();
    }

    [TestCase("--cmd=no-such-launcher.pl --mem 1G", "cannot start 'no-such-launcher.pl'")]
    [TestCase("--cmd=sh -c 'echo queue is closed; exit 3'", "status 3, and said:\n  | queue is closed")]
    [TestCase("--cmd=true", "the launcher reported no error")]
    public void A_launcher_that_runs_nothing_is_reported(string option, string message)
    {
        using var tie = new TieCase();
        Assert.That(tie.Tie(option, "--file-wait=0").Failed(), Does.Contain(message));
        tie.AssertNothingWritten();
    }

    [Test]
    public void A_launcher_that_refuses_an_array_of_one_is_asked_once_and_then_gets_plain_jobs()
    {
        using var tie = new TieCase("feats");
        FakeLauncher.Write(tie["arrays"]);
        string launcher = tie.Write("launcher", $"""
            case $1 in
              JOB=1:1) echo refused >>{tie["refusals"]}; exit 1 ;;
              JOB=*) exec sh {tie["arrays"]} "$@" ;;
              *) log=$1; shift; exec "$@" >"$log" 2>&1 ;;
            esac
            """);

        tie.Tie([.. AsKaldi, NeverGiveUp, $"--cmd=sh {launcher}"]).Succeeded();

        tie.AssertIsKaldis();
        Assert.That(File.ReadAllLines(tie["refusals"]), Has.Length.EqualTo(1));
        Assert.That(File.ReadAllText(tie.Output("log/grow.1.log")), Does.Contain("grow job 1 of 1"));
    }

    [TestCase("", "1000//2", TestName = "Tasks_within_our_own_job_keep_to_its_grant")]
    [TestCase("export SLURM_JOB_ID=8 SLURM_MEM_PER_CPU=4096", "/4096/", TestName = "A_Slurm_job_has_its_own_grant")]
    [TestCase("export JOB_ID=8", "//", TestName = "A_job_of_another_scheduler_inherits_no_grant")]
    public void A_task_sees_the_grant_of_the_job_that_it_runs_in(string scheduler, string seen)
    {
        using var tie = new TieCase();
        tie.Table = "ark:echo $SLURM_MEM_PER_NODE/$SLURM_MEM_PER_CPU/$SLURM_CPUS_ON_NODE >seen; cat frames/JOB.ark|";
        string command = tie.Command(
            "--stats-only", "--write-stats=stats", "--max-tasks=1", FakeLauncher.Write(tie["launcher"], scheduler));

        KlTree.Shell($"SLURM_JOB_ID=7 SLURM_MEM_PER_NODE=1000 SLURM_CPUS_ON_NODE=2 {command}", tie.Root).Succeeded();

        Assert.That(File.ReadAllText(tie["seen"]).Trim(), Is.EqualTo(seen));
    }

    [Test]
    public void An_interrupt_ends_the_launcher_and_its_jobs([Values("TERM", "HUP")] string signal)
    {
        using var tie = new TieCase();
        var stall = new Stall(tie);
        using TestProcess run = KlTree.Start(tie.Words(FakeLauncher.Write(tie["launcher"])));
        run.WaitUntil(() => stall.Reached == 2);

        run.Signal(signal);

        Assert.That(run.Wait().Status, Is.GreaterThan(128));
        stall.AssertAllEnd();
        tie.AssertNothingWritten();
    }

    [Test]
    public void A_second_run_is_refused_and_the_jobs_of_a_killed_one_stop_when_the_next_begins()
    {
        using var tie = new TieCase("feats");
        string table = tie.Table;
        var stall = new Stall(tie);
        using TestProcess first = KlTree.Start(tie.Words("--input=features", FakeLauncher.Write(tie["launcher"])));
        first.WaitUntil(() => stall.Reached == 2);

        tie.Table = table;
        Assert.That(tie.Tie(AsKaldi).Failed(), Does.Contain("another run (process"));

        first.Signal("KILL");
        first.Wait();
        tie.Tie(AsKaldi).Succeeded();
        stall.AssertAllEnd();
        tie.AssertIsKaldis();
    }
}
