using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>Against a real Slurm of one node, which is started for these tests alone.</summary>
[Category("Slurm")]
[Parallelizable(ParallelScope.Children)]
internal sealed class SlurmTests
{
    /// <summary>Each of these alone would hide our jobs, spare them, or keep them from running.</summary>
    private const string Unhelpful =
        "SQUEUE_STATES=PD SQUEUE_NAMES=other SQUEUE_PARTITION=other SQUEUE_USERS=nobody SQUEUE_FORMAT2=name "
        + "SCANCEL_STATE=PENDING SCANCEL_NAME=other SCANCEL_INTERACTIVE=true "
        + "SBATCH_WAIT=1 SBATCH_ARRAY_INX=5-6 SBATCH_INPUT=/no/such/file LC_ALL=de_DE.UTF-8";

    private SlurmCluster? _cluster;

    private (string, string?) Cluster => _cluster!.Variable;

    [OneTimeSetUp]
    public void StartCluster() => _cluster = new SlurmCluster();

    [OneTimeTearDown]
    public void StopCluster() => _cluster?.Dispose();

    [Test]
    public void The_variables_and_limits_of_the_submitting_shell_change_nothing()
    {
        using var tie = new TieCase("feats");
        tie.Table = "ark:echo ${SLURM_MEM_PER_NODE:-none} $SLURM_MEM_PER_CPU $(ulimit -t) >seen; cat frames/JOB.ark|";

        // With no time for late files, a job that is wrongly believed to have ended fails the run.
        string command = tie.Command([.. AsKaldi, "--file-wait=0", "--slurm=--mem-per-cpu=1G --quiet --wait"]);
        string outerJob = "SLURM_JOB_ID=9999 SLURM_MEM_PER_NODE=2000";
        KlTree.Shell($"ulimit -S -t 1000; {Unhelpful} {outerJob} {command}", tie.Root, Cluster).Succeeded();

        tie.AssertIsKaldis();
        Assert.That(File.ReadAllText(tie["seen"]), Is.EqualTo("none 1024 unlimited\n"));
        string lastLine = File.ReadLines(tie.Output("log/grow.1.log")).Last();
        Assert.That(lastLine, Does.Match(@"^# Accounting: time=\d+ threads=1$"));
    }

    [Test]
    public void Job_arrays_write_what_a_local_run_does_whatever_the_paths([Values(1, 3, 8)] int shards)
    {
        using var tie = new TieCase(name: LauncherTests.AwkwardName);
        tie.Tie().Succeeded();
        RunResult result = LauncherTests.RunAwkwardly(
            tie, ["--slurm=--mem=1G --comment 'two words'", $"--shards={shards}", "--max-tasks=3"], Cluster);
        Assert.That(result.Error, Does.Contain("kltree-grow is Slurm job"));
        AssertSame(tie.Out, tie["out"]);
    }

    [Test]
    [Category("Kaldi")]
    public void Kaldis_slurm_pl_writes_what_a_local_run_does_whatever_the_paths([Values(1, 3, 8)] int shards)
    {
        string launcher = TestPaths.Kaldi("egs/wsj/s5/utils/slurm.pl");
        using var tie = new TieCase(name: LauncherTests.AwkwardName);
        tie.Tie().Succeeded();
        LauncherTests.RunAwkwardly(tie, [$"--cmd={launcher} --mem 1G", $"--shards={shards}", "--max-tasks=3"], Cluster);
        AssertSame(tie.Out, tie["out"]);
    }

    [Test]
    public void A_cancelled_job_is_named_and_the_next_run_submits_it_alone()
    {
        using var tie = new TieCase("feats");
        string source = tie.Write("source.sh", """
            if [ "$1" = "$VICTIM" ]; then scancel "${SLURM_ARRAY_JOB_ID}_$1"; sleep 1000; fi
            cat "frames/$1.ark"
            """);
        tie.Table = $"ark:sh {source} JOB|";
        string command = tie.Command([.. AsKaldi, LauncherTests.NeverGiveUp, "--slurm"]);

        RunResult failed = KlTree.Shell(command, tie.Root, Cluster, ("VICTIM", "2"));
        Assert.That(failed.Status, Is.EqualTo(1));
        Assert.That(failed.Error, Does.Contain("accumulate job 2 of 2 failed").And.Contain("CANCELLED"));
        tie.AssertNothingWritten();

        Assert.That(JobsRun(KlTree.Shell(command, tie.Root, Cluster).Succeeded())["accumulate"], Is.EqualTo(1));
        tie.AssertIsKaldis();
    }

    [Test]
    public void An_interrupt_cancels_running_and_waiting_jobs()
    {
        using var tie = new TieCase();
        var stall = new Stall(tie);

        // No two jobs of this size fit the node, so the second waits.
        string[] words = tie.Words("--slurm=--job-name=interrupted --mem=9G");
        string[] environment = [.. Unhelpful.Split(' '), $"SLURM_CONF={_cluster!.Configuration}"];
        using var run = new TestProcess(new("env", [.. environment, KlTree.Executable, .. words]));
        run.WaitUntil(() => stall.Reached == 1);
        run.Signal("TERM");

        Assert.That(run.Wait().Status, Is.GreaterThan(128));
        Assert.That(
            KlTree.Shell("squeue -h -n interrupted -t pending,running", tie.Root, Cluster).Succeeded().Output,
            Is.Empty);
        stall.AssertAllEnd();
        tie.AssertNothingWritten();
    }

    [Test]
    public void A_refused_submission_shows_what_sbatch_said()
    {
        using var tie = new TieCase();
        RunResult result = KlTree.Shell(tie.Command("--slurm=-p nowhere"), tie.Root, Cluster);
        Assert.That(result.Failed(), Does.Contain("check the options in --slurm").And.Contain("invalid partition"));
    }
}
