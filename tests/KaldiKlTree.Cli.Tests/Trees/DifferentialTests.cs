namespace KaldiKlTree.Cli.Tests.Trees;

/// <summary>Runs Kaldi's programs and ours on the same random inputs and options, and compares their bytes.</summary>
[Category("Kaldi")]
public class DifferentialTests
{
    private const int Batches = 20, DrawsInBatch = 25;

    [Test]
    public void Random_inputs_give_the_files_that_Kaldi_writes([Range(0, Batches - 1)] int batch)
    {
        string programs = TestPaths.Kaldi("src/bin");
        List<(string Call, Outcome Outcome)> runs =
            [.. Enumerable.Range(batch * DrawsInBatch, DrawsInBatch).SelectMany(seed => RunDraw(seed, programs))];
        foreach ((string call, Outcome outcome) in runs.Where(run => run.Outcome != Outcome.Same))
            TestContext.Out.WriteLine($"{outcome} {call}");

        Assert.That(runs.Count(run => IsFault(run.Outcome)), Is.Zero, $"The inputs are kept in {KeptInputs}.");
        Assert.That(runs.Count(run => run.Outcome == Outcome.Same), Is.GreaterThan(0.75 * runs.Count));
    }

    private static string KeptInputs => Path.Combine(TestContext.CurrentContext.WorkDirectory, "differences");

    private static bool IsFault(Outcome outcome) => outcome is Outcome.Different or Outcome.OnlyWeFail;

    private static List<(string, Outcome)> RunDraw(int seed, string programs)
    {
        var recipe = new RandomRecipe(seed);
        using var folder = new TempFolder();
        int sets = recipe.WriteTo(folder);
        string Flag(string name) => $"--{name}={recipe.Pick("true", "false")}";
        int Leaves() => recipe.Pick(5, 17, 40, 100, 333);

        string[] calls =
        [
            "sum-tree-stats @>stats @1.stats @2.stats",
            $"compile-questions {recipe.Window} {Flag("binary")} --num-iters-refine={recipe.Pick(0, 0, 1, 4)} "
                + "@topo @questions @>qst",
            $"cluster-phones {recipe.Window} --pdf-class-list={recipe.Pick("0", "0:1", "0:1:2:3:4")} "
                + "@stats @sets @>clusters",
            $"cluster-phones {recipe.Window} --pdf-class-list=0:1 --mode=k-means "
                + $"--num-classes={Math.Min(sets, recipe.Pick(2, 3, 7, 20))} @stats @sets @>classes",
            $"build-tree {recipe.Window} {Flag("binary")} {Flag("round-num-leaves")} "
                + $"--max-leaves={recipe.Pick(0, Leaves(), Leaves(), Leaves(), Leaves())} "
                + $"--thresh={recipe.Pick("0", "0", "0.5", "10", "300")} "
                + $"--cluster-thresh={recipe.Pick("-1", "-1", "0", "3.3", "500")} "
                + $"@{recipe.Pick("stats", "1.stats")} @roots @qst @topo @>tree",
            $"build-tree-two-level {recipe.Window} {Flag("cluster-leaves")} "
                + $"--max-leaves-first={Leaves()} --max-leaves-second={Leaves() + 20} "
                + "@stats @roots @qst @topo @>two-level @>map",
        ];
        List<(string Call, Outcome Outcome)> runs =
            [.. calls.Select(call => ($"{seed}: {call}", Compare(call, folder, programs, threads: 1 + seed % 3)))];
        if (runs.Any(run => IsFault(run.Outcome)))
        {
            string kept = Directory.CreateDirectory(Path.Combine(KeptInputs, $"{seed}")).FullName;
            foreach (string file in Directory.GetFiles(folder.Root))
                File.Copy(file, Path.Combine(kept, Path.GetFileName(file)), overwrite: true);
        }

        return runs;
    }

    /// <param name="call">A command in which <c>@name</c> is an input and <c>@&gt;name</c> an output.</param>
    /// <param name="folder">Where those files are. Kaldi's outputs become the inputs of later calls.</param>
    /// <param name="programs">Kaldi's folder of programs.</param>
    /// <param name="threads">For our side.</param>
    private static Outcome Compare(string call, TempFolder folder, string programs, int threads)
    {
        string Resolve(string word, string suffix) => word switch
        {
            ['@', '>', .. string output] => folder[output + suffix],
            ['@', .. string input] => folder[input],
            _ => word,
        };

        string[] Words(string suffix) => [.. call.Split(' ').Select(word => Resolve(word, suffix))];
        string[] theirs = Words(""), ours = Words(".ours");
        using var kaldi = new TestProcess(new(Path.Combine(programs, theirs[0]), theirs[1..])
        {
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1" },
        });
        RunResult result = KlTree.Run([ours[0], $"--num-threads={threads}", .. ours[1..]]);
        (string Theirs, string Ours)[] outputs = [.. theirs.Zip(ours).Where(pair => pair.First != pair.Second)];
        if (kaldi.Wait().Status != 0)
        {
            // Kaldi aborts on some usable input. We then write something valid, or refuse with one clear message.
            if (result.Status == 0 && ours[0].StartsWith("build-tree", StringComparison.Ordinal))
                KlTree.Run("make-transition-model", outputs[0].Ours, folder["topo"], folder["mdl"]).Succeeded();
            else if (result.Status != 0)
                result.Failed(result.Status);
            return result.Status == 0 ? Outcome.OnlyKaldiFails : Outcome.BothFail;
        }

        if (result.Status != 0)
            return Outcome.OnlyWeFail;
        bool isSame = outputs.All(pair => File.ReadAllBytes(pair.Theirs).SequenceEqual(File.ReadAllBytes(pair.Ours)));
        if (isSame)
            return Outcome.Same;
        return call.EndsWith("@>clusters", StringComparison.Ordinal) && MissedItsAssertion(folder)
            ? Outcome.OnlyKaldiFails
            : Outcome.Different;
    }

    /// <summary>
    /// Where no division of the phones gains anything, Kaldi's <c>cluster-phones</c> fails an assertion. A build
    /// without assertions goes on, and writes the set of all phones before the sets that it was given.
    /// </summary>
    private static bool MissedItsAssertion(TempFolder folder)
    {
        int[][] Sets(string name) =>
        [
            .. File.ReadLines(folder[name])
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(int.Parse).ToArray()),
        ];

        int[][] theirs = Sets("clusters"), ours = Sets("clusters.ours");
        int[][] expected = [[.. ours.SelectMany(set => set).Order()], .. ours];
        return theirs.Length == expected.Length && theirs.Zip(expected, Enumerable.SequenceEqual).All(same => same);
    }

    private enum Outcome
    {
        Same,
        Different,
        OnlyKaldiFails,
        OnlyWeFail,
        BothFail,
    }
}
