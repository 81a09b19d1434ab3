using System.Globalization;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>The ways in which jobs are added up: in memory, in waves, or all at once from their own files.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class SummingTests
{
    private const int Jobs = 6, Stride = 16;
    private const string InWaves = "--work-limit=0", AllAtOnce = "--cleanup=false";

    [Test]
    public void Every_way_of_adding_gives_the_same_sums_and_the_same_tree(
        [Values("--max-leaves=auto", "--input=features", "--criterion=symmetric-kl")] string option)
    {
        using TieCase tie = WithManyJobs(option == "--input=features" ? "feats" : "log-post");
        string[] common = ["--max-leaves=200", option];
        string expected = Run("all-at-once", AllAtOnce);

        foreach (string folder in (string[])[Run("in-memory"), Run("waves", InWaves, FakeLauncher.Write(tie["cmd"]))])
        {
            AssertSame(folder, expected);
            Assert.That(SumsIn(folder), Has.Length.EqualTo(option == "--max-leaves=auto" ? 4 : 1));
            foreach ((string actual, string wanted) in SumsIn(folder).Zip(SumsIn(expected)))
                AssertSameBytes(actual, wanted);
        }

        AssertSame(Run("sharded-waves", InWaves, "--shards=3", "--num-threads=1"), expected);

        string Run(string name, params string[] options)
        {
            tie.Out = tie[name];
            RunResult result = tie.Tie([.. common, .. options]).Succeeded();
            Assert.That(result.Error.Contains("in memory"), Is.EqualTo(name == "in-memory"));
            Assert.That(result.Error.Split("adding jobs").Length > 2, Is.EqualTo(options.Contains(InWaves)));
            return tie.Out;
        }
    }

    [Test]
    public void In_waves_the_disk_never_holds_more_than_three_times_the_sums()
    {
        using TieCase tie = WithManyJobs();
        string sizes = tie["sizes"];
        string launcher = FakeLauncher.Write(
            tie["launcher"], after: $"find {tie.Out} -name '*.stats' -exec cat {{}} + | wc -c >>{sizes}");

        tie.Tie("--max-leaves=200", InWaves, launcher).Succeeded();

        long peak = File.ReadLines(sizes).Max(line => long.Parse(line, CultureInfo.InvariantCulture));
        Assert.That(peak, Is.LessThanOrEqualTo(3 * new FileInfo(SumsIn(tie.Out).Single()).Length));
        Assert.That(Directory.GetFiles(tie.Output("log"), "accumulate*"), Has.Length.EqualTo(Jobs));
    }

    /// <summary>The launcher kills the leading process, once the tasks of some launch have ended.</summary>
    [Test]
    public void A_run_that_is_killed_between_waves_repeats_no_job([Values(1, 2, 3, 4)] int launch)
    {
        using TieCase tie = WithManyJobs();
        string launches = tie["launches"];
        string launcher = FakeLauncher.Write(
            tie["launcher"],
            after: $"echo >>{launches}; [ $(wc -l <{launches}) != {launch} ] || kill -KILL $(cat {tie["pid"]})");
        string[] options = ["--max-leaves=200", InWaves, "--shards=2"];
        KlTree.Shell($"{tie.Command([.. options, launcher])} & echo $! >pid; wait $!; [ $? = 137 ]", tie.Root)
            .Succeeded();
        int finished = Directory.GetFiles(tie.Output("log"), "accumulate*").Length;

        RunResult result = tie.Tie(options).Succeeded();

        Assert.That(finished, Is.InRange(1, Jobs));
        Assert.That(JobsRun(result).GetValueOrDefault("accumulate"), Is.EqualTo(Jobs - finished));
        AssertEqualsPlainRun(tie);
    }

    [TestCase(false, 3)]
    [TestCase(true, Jobs)]
    public void After_a_failure_in_memory_the_jobs_before_it_are_kept_unless_one_changes(bool changes, int redone)
    {
        using TieCase tie = WithManyJobs();
        byte[] whole = File.ReadAllBytes(tie["frames/4.ark"]);
        File.WriteAllBytes(tie["frames/4.ark"], whole[..^10]);
        Assert.That(tie.Tie("--max-leaves=200").Failed(), Does.Contain("4.ark").And.Contain("cut off"));
        File.WriteAllBytes(tie["frames/4.ark"], whole);
        if (changes)
            tie.ChangeFrames(2, (_, rows) => [.. Enumerable.Reverse(rows)]);

        Assert.That(JobsRun(tie.Tie("--max-leaves=200").Succeeded())["accumulate"], Is.EqualTo(redone));
        AssertEqualsPlainRun(tie);
    }

    [Test]
    public void A_job_of_another_dimension_is_not_added([Values("--shards=1", "--shards=2")] string way)
    {
        using TieCase tie = WithManyJobs("feats");
        tie.ChangeFrames(4, (_, rows) => [.. rows.Select(row => row[1..])]);

        Assert.That(tie.Tie([.. AsKaldi, InWaves, way]).Failed(), Does.Match("4.ark has frames of dimension .* alike"));
    }

    [Test]
    public void A_finished_run_keeps_only_what_a_later_one_can_use_and_says_how_much()
    {
        using TieCase tie = WithManyJobs();
        RunResult result = tie.Tie("--max-leaves=200", InWaves, "--shards=2").Succeeded();

        var work = new DirectoryInfo(tie.Output("kltree-work"));
        double megabytes = work.EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length) / 1e6;
        Assert.That(
            work.GetDirectories().Select(folder => folder.Name),
            Is.EquivalentTo(["survey", "tally", "sum", "questions", "grow", "finish", "convert"]));
        Assert.That(result.Error, Does.Contain(FormattableString.Invariant($"kltree-work keeps {megabytes:N1} MB")));
    }

    [Test]
    public void Large_sums_of_few_frames_are_not_kept_and_are_made_again_when_needed()
    {
        // With both moments, the corpus's contexts then take more than the 128 MB that are always kept.
        using var tie = new TieCase();
        Widen(tie, jobs: 2, times: 24);
        string[] options =
            ["--criterion=symmetric-kl", $"--stride={Stride}", "--context-width=5", "--central-position=2"];

        tie.Tie([.. options, "--max-leaves=60"]).Succeeded();
        Assert.That(SumsIn(tie.Out), Is.Empty);
        Assert.That(JobsRun(tie.Tie([.. options, "--max-leaves=60"]).Succeeded()), Is.Empty);
        Assert.That(JobsRun(tie.Tie([.. options, "--max-leaves=80"]).Succeeded())["accumulate"], Is.EqualTo(2));

        tie.Out = tie["fresh"];
        tie.Tie([.. options, "--max-leaves=80", AllAtOnce]).Succeeded();
        AssertSame(tie["out"], tie.Out);
    }

    [Test]
    public void Sums_that_outgrow_the_memory_go_on_through_files()
    {
        using TieCase tie = WithManyJobs();
        Widen(tie, Jobs, times: 30);

        string command = tie.Command("--max-leaves=200", "--num-threads=1", $"--stride={Stride}");
        RunResult result = KlTree.Shell($"DOTNET_GCHeapHardLimit=0xC000000 {command}", tie.Root).Succeeded();

        Assert.That(result.Error, Does.Contain("job 1, in memory").And.Contain($"job {Jobs}, shards 1 to 1"));
        AssertEqualsPlainRun(tie, $"--stride={Stride}");
    }

    /// <summary>Repeats the classes, which gives logits. Keeps one row in <see cref="Stride"/>, to save disk.</summary>
    private static void Widen(TieCase tie, int jobs, int times)
    {
        for (int job = 1; job <= jobs; job++)
            tie.ChangeFrames(job, (_, rows) => [.. rows.Where((_, row) => row % Stride == 0).Select(Repeat)]);

        float[] Repeat(float[] row) => [.. Enumerable.Repeat(row, times).SelectMany(copy => copy)];
    }

    private static string[] SumsIn(string output) =>
        [.. Directory.GetFiles(Path.Join(output, "kltree-work/sum"), "*.stats", SearchOption.AllDirectories).Order()];

    private static void AssertEqualsPlainRun(TieCase tie, params string[] options)
    {
        tie.Out = tie["plain"];
        tie.Tie(["--max-leaves=200", AllAtOnce, .. options]).Succeeded();
        AssertSame(tie["out"], tie.Out);
    }

    /// <summary>The prompts, with their utterances dealt to more jobs in turn.</summary>
    private static TieCase WithManyJobs(string frames = "log-post")
    {
        var tie = new TieCase(frames);
        (string Key, int[] Ids)[] alignments =
            [.. ReadAlignments($"ark:{tie["ali/ali.1.gz"]}"), .. ReadAlignments($"ark:{tie["ali/ali.2.gz"]}")];
        Dictionary<string, MatrixRecord> matrices = [];
        foreach (string archive in Directory.GetFiles(tie["frames"]))
        {
            using var table = TableReader.Open($"ark:{archive}", IoOptions.Default);
            for (var matrix = new MatrixRecord(); table.TryRead(matrix, out string? key); matrix = new MatrixRecord())
                matrices[key] = matrix;
        }

        for (int job = 1; job <= Jobs; job++)
        {
            using var ids = TableWriter.Create(Output.CreateFile(tie[$"ali/ali.{job}.gz"], gzip: true));
            using var values = TableWriter.Create(Output.CreateFile(tie[$"frames/{job}.ark"]));
            foreach ((string key, int[] alignment) in alignments.Where((_, index) => index % Jobs == job - 1))
            {
                ids.WriteIntegers(key, alignment);
                values.WriteMatrix(key, matrices[key].ToArray(), matrices[key].Rows, matrices[key].Columns);
            }

            ids.Commit();
            values.Commit();
        }

        tie.Write("ali/num_jobs", $"{Jobs}\n");
        return tie;
    }
}
