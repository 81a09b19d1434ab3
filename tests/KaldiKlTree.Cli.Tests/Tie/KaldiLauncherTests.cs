using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>Kaldi's own <c>queue.pl</c> on a real Grid Engine, and its <c>pbs.pl</c> on a mock of PBS.</summary>
[Category("Kaldi")]
[Parallelizable(ParallelScope.All)]
internal sealed class KaldiLauncherTests
{
    /// <summary>It runs a job at once, and has PBS's rule that a range must end after its start.</summary>
    private const string MockQsub = """
        #!/bin/sh
        while [ $# -gt 1 ]; do
          [ "$1" != -J ] || first=${2%-*} last=${2#*-}
          shift
        done
        if [ -z "$first" ]; then
          bash "$1"
        elif [ "$first" -lt "$last" ]; then
          for index in $(seq "$first" "$last"); do PBS_ARRAY_INDEX=$index bash "$1"; done
        else
          echo "qsub: illegal -J value" >&2
          exit 2
        fi
        echo "1[].pbsserver"
        """;

    [Test]
    [Category("GridEngine")]
    public void Queue_pl_reports_a_killed_job_and_then_finishes_the_run_whatever_the_paths()
    {
        string launcher = TestPaths.Kaldi("egs/wsj/s5/utils/queue.pl");
        using var tie = new TieCase("feats");
        tie.Write("path.sh", "");
        tie.Write("kill.2", "");

        // By itself, queue.pl would wait for ever for a job that ends by SIGKILL.
        tie.Table = "ark:[ ! -e kill.JOB ] || kill -KILL $PPID; echo $NSLOTS >slots; cat frames/JOB.ark|";
        tie.Out = tie[LauncherTests.AwkwardName];
        string command = tie.Command([.. AsKaldi, "--shards=2", $"--cmd={launcher} --mem 1G --num-threads 2"]);
        RunResult result = GridEngine.Shell($"! {command} && rm kill.2 && {command}", tie.Root).Succeeded();

        Assert.That(result.Error, Does.Contain("accumulate job 2 of 2 failed (it was ended by SIGKILL"));
        Assert.That(result.Error, Does.Contain("accumulate: 1 of 2 jobs are done already"));
        Assert.That(File.ReadAllText(tie["slots"]), Is.EqualTo("2\n"));
        AssertSameBytes(tie.Output("tree"), Prompts("expected/recipe.tree"));
    }

    [Test]
    public void Pbs_pl_runs_stages_of_one_job_and_of_several()
    {
        string launcher = TestPaths.Kaldi("egs/wsj/s5/utils/pbs.pl");
        using var tie = new TieCase("feats");
        tie.Write("path.sh", "");
        tie.Write("qsub", MockQsub);

        string command = tie.Command([.. AsKaldi, $"--cmd={launcher}"]);
        KlTree.Shell($"chmod +x qsub && PATH=$PWD:$PATH {command}", tie.Root).Succeeded();

        tie.AssertIsKaldis();
    }
}
