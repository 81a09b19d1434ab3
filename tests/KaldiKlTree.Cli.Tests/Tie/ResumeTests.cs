using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

[Parallelizable(ParallelScope.All)]
internal sealed class ResumeTests
{
    [Test]
    public void A_finished_run_is_not_redone_and_a_lost_output_comes_back()
    {
        using var tie = new TieCase("feats");
        tie.Tie(AsKaldi).Succeeded();
        File.Delete(tie.Output("ali.1.gz"));

        Assert.That(JobsRun(tie.Tie(AsKaldi).Succeeded()), Is.Empty);
        tie.AssertIsKaldis();
        Assert.That(JobsRun(tie.Tie([.. AsKaldi, "--reuse=none"]).Succeeded()), Does.ContainKey("accumulate"));
    }

    [TestCase("--max-leaves=150", false)]
    [TestCase("--min-count=300", false)]
    [TestCase("--cluster-thresh=0", false)]
    [TestCase("--questions=arpabet", false)]
    [TestCase("--pdf-class-list=0:2", false)]
    [TestCase("--num-iters-refine=2", false)]
    [TestCase("--binary=false", false)]
    [TestCase("--criterion=reverse-kl", true)]
    [TestCase("--ci-phones=1:2:3:4:5:6", true)]
    [TestCase("--context-width=2", true)]
    [TestCase("--max-leaves=auto", true)]
    public void A_changed_option_gives_what_a_fresh_run_does(string option, bool accumulates)
    {
        using var tie = new TieCase();
        tie.Tie("--max-leaves=200").Succeeded();
        byte[] before = File.ReadAllBytes(tie.Output("tree"));

        Assert.That(
            JobsRun(tie.Tie("--max-leaves=200", option).Succeeded()).ContainsKey("accumulate"),
            Is.EqualTo(accumulates));
        Assert.That(File.ReadAllBytes(tie.Output("tree")), Is.Not.EqualTo(before));
        AssertEqualsFreshRun(tie, "--max-leaves=200", option);
    }

    [TestCase("lang/phones/roots.int", "shared split 6 ", "not-shared not-split 6 ")]
    [TestCase("lang/phones/extra_questions.int", "\n", " 0\n")]
    [TestCase("lang/phones/context_indep.csl", "1:2:", "2:")]
    [TestCase("lang/topo", "0.75 <Transition> 1 0.25", "0.5 <Transition> 1 0.5")]
    public void A_changed_lang_file_gives_what_a_fresh_run_does(string name, string old, string changed)
    {
        using var tie = new TieCase();
        tie.Tie("--max-leaves=200").Succeeded();
        tie.Write(name, File.ReadAllText(tie[name]).Replace(old, changed, StringComparison.Ordinal));

        Assert.That(JobsRun(tie.Tie("--max-leaves=200").Succeeded()), Does.ContainKey("finish"));
        AssertEqualsFreshRun(tie, "--max-leaves=200");
    }

    [TestCase("ark:{0}/frames/JOB.ark")]
    [TestCase("scp:{0}/JOB.scp")]
    [TestCase("scp:{0}/all.scp")]
    [TestCase("ark:cat \"{0}\"/frames/JOB.a?k 2>{0}/JOB.log|")]
    [TestCase("ark:{1} copy-feats 'scp:cat {0}/JOB.scp|' ark:- 2>{0}/JOB.log|")]
    public void Of_the_frames_only_the_changed_job_is_read_again(string table)
    {
        using var tie = new TieCase();
        foreach (string archive in Directory.GetFiles(tie["frames"]))
        {
            string script = tie[Path.ChangeExtension(Path.GetFileName(archive), "scp")];
            KlTree.Run("copy-feats", $"ark:{archive}", $"ark,scp:{archive},{script}").Succeeded();
            File.AppendAllLines(tie["all.scp"], File.ReadLines(script));
        }

        tie.Table = string.Format(null, table, tie.Root, KlTree.Executable);
        string[] options = ["--max-leaves=200", "--cleanup=false", "--reuse=all"];
        tie.Tie(options).Succeeded();
        tie.ChangeFrames(2, (_, rows) => [.. Enumerable.Reverse(rows)]);

        Assert.That(JobsRun(tie.Tie(options).Succeeded())["accumulate"], Is.EqualTo(1));
        AssertEqualsFreshRun(tie, options);
    }

    [Test]
    public void A_command_of_a_finished_run_is_not_trusted_to_give_the_same_again()
    {
        using var tie = new TieCase("feats");
        tie.Table = $"ark:cd {tie["frames"]} && cat JOB.ark|";
        tie.Tie(AsKaldi).Succeeded();

        Assert.That(JobsRun(tie.Tie([.. AsKaldi, "--reuse=all"]).Succeeded()), Is.Empty);
        Assert.That(JobsRun(tie.Tie(AsKaldi).Succeeded())["accumulate"], Is.EqualTo(2));
    }

    [Test]
    public void Damage_to_any_intermediate_file_is_repaired()
    {
        using var tie = new TieCase("feats");
        tie.Tie(AsKaldi).Succeeded();
        foreach (string file in Directory.GetFiles(tie.Output("kltree-work"), "*", SearchOption.AllDirectories))
        {
            if (File.ReadAllBytes(file) is not [_, ..] bytes)
                continue;

            bytes[^1] ^= 0x40;
            File.WriteAllBytes(file, bytes);
            Assert.That(JobsRun(tie.Tie(AsKaldi).Succeeded()), Is.Not.Empty, file);
            tie.AssertIsKaldis();
        }
    }

    [Test]
    public void A_run_that_is_killed_at_any_stage_looks_unfinished_and_is_finished_by_the_next(
        [Values("survey", "accumulate", "tally", "sum", "questions", "grow", "pool", "finish", "convert", "publish")]
        string stage)
    {
        using var tie = new TieCase("feats");
        string[] options = [.. AsKaldi, "--shards=3"];

        // Nobody reads this FIFO, so however late the kill comes, the run is still publishing.
        KlTree.Shell(
            $"""
            mkdir out && mkfifo out/report.html messages
            {tie.Command(options)} 2>messages &
            exec <messages
            while read -r _ _ _ word _ && [ "$word" != {stage}: ]; do :; done
            kill -KILL $!
            wait $!
            [ $? = 137 ] && rm out/report.html
            """,
            tie.Root).Succeeded();

        Assert.That(Directory.GetFiles(tie.Out).Select(Path.GetFileName), Is.All.StartWith("."));
        Dictionary<string, int> redone = JobsRun(tie.Tie(options).Succeeded());
        tie.AssertIsKaldis();
        Assert.That(Directory.GetFiles(tie.Out, ".*"), Is.Empty);
        if (stage is not ("survey" or "accumulate"))
            Assert.That(redone, Does.Not.ContainKey("accumulate"));
    }

    [Test]
    public void A_disk_that_fills_at_any_point_leaves_nothing_finished_and_more_room_finishes_the_run()
    {
        using var tie = new TieCase("feats");
        Directory.CreateDirectory(tie["disk"]);

        // Where no small file system may be mounted, a limit on the size of files makes the writes fail.
        const string Private = "unshare --mount --map-root-user";
        string probe = "mount -t tmpfs tmpfs disk && mount -o remount,size=4k disk && ! cp frames/1.ark disk";
        bool mounts = KlTree.Shell($"{Private} sh -c '{probe}'", tie.Root).Status == 0;
        string roomCommand = mounts
            ? "mount -t tmpfs tmpfs disk; room() { mount -o remount,size=$1k disk; }"
            : "trap '' XFSZ; export DOTNET_EnableWriteXorExecute=0; "
                + "room() { ulimit -S -f $(($1 < 60000 ? 40 : 120000)); }";

        // A first run shows what room each stage takes; the disk then ends halfway through the stage.
        string[] options = [.. AsKaldi, "--cleanup=false"];
        tie.Tie(options).Succeeded();
        tie.Out = tie["disk/out"];
        string command = tie.Command(options);
        tie.Write("fill.sh", $$"""
            {{roomCommand}}
            used=0
            for stage in survey accumulate tally sum questions grow pool finish convert ../ali.1.gz; do
              needs=$(find out/kltree-work/$stage -type f -exec du -k {} + | awk '{ k += $1 } END { print k }')
              case $stage in accumulate | sum | finish | ../*)
                room $((used + needs / 2))
                {{command}} 2>&1 | grep -q 'ERROR.*cannot write' && [ "$(ls -A disk/out)" = kltree-work ] || exit 1
              esac
              used=$((used + needs))
            done
            room 60000
            {{command}} && cp -r disk/out finished
            """);

        KlTree.Shell($"{(mounts ? Private : "")} sh -x fill.sh", tie.Root).Succeeded();
        tie.Out = tie["finished"];
        tie.AssertIsKaldis();
    }

    private static void AssertEqualsFreshRun(TieCase tie, params string[] options)
    {
        tie.Out = tie["fresh"];
        tie.Tie(options).Succeeded();
        AssertSame(tie["out"], tie.Out);
    }
}
