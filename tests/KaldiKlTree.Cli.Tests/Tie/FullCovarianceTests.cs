namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>The full-covariance criterion, through <c>tie</c> and through the single commands.</summary>
public class FullCovarianceTests
{
    private const string Silence = "--ci-phones=1:2:3:4:5", Size = "--max-leaves=100";

    private static readonly string[] Full = ["--input=features", "--criterion=full-gaussian"];

    [Test]
    public void The_diagonal_criterion_makes_Kaldis_tree_from_full_statistics()
    {
        using var tie = new TieCase("feats");
        tie.Tie([.. TieCase.AsKaldi, "--full-covariance", "--criterion=gaussian"]).Succeeded();
        tie.AssertIsKaldis();
    }

    [Test]
    public void Shards_and_threads_do_not_change_the_output([Values(Size, "--max-leaves=auto")] string size)
    {
        using var tie = new TieCase("feats");
        string[] options = [.. Full, size, "--num-folds=2", "--min-count=300"];
        tie.Tie([.. options, "--num-threads=1"]).Succeeded();
        tie.Out = tie["sharded"];

        RunResult sharded = tie.Tie([.. options, "--num-threads=3", "--shards=3"]).Succeeded();

        Assert.That(sharded.Error, Does.Contain("Criterion: full-gaussian"));
        Assert.That(File.ReadAllText(tie.Output("report.html")), Does.Contain("full-gaussian"));
        TieCase.AssertSame(tie.Out, tie["out"]);
    }

    [Test]
    public void Another_size_reuses_the_sums_and_the_diagonal_criterion_does_not()
    {
        using var tie = new TieCase("feats");
        tie.Tie([.. Full, Size]).Succeeded();

        RunResult resized = tie.Tie([.. Full, "--max-leaves=80"]).Succeeded();
        Assert.That(TieCase.JobsRun(resized), Does.ContainKey("grow").And.Not.ContainKey("accumulate"));

        tie.Tie(TieCase.AsKaldi).Succeeded();
        tie.AssertIsKaldis();
    }

    [Test]
    public void The_single_commands_and_a_recipes_variables_make_the_tree_of_tie()
    {
        using var tie = new TieCase("feats");
        string questions = TieCase.Prompts("expected/tri.qst");
        tie.Tie([.. Full, Size, $"--questions={questions}", $"--write-stats={tie["tie.stats"]}"]).Succeeded();
        Accumulate(tie, 1, "1.stats", "--full-covariance").Succeeded();
        Accumulate(tie, 2, "2.stats", "--full-covariance", "--binary=false").Succeeded();
        Accumulate(tie, 1, "recipe.stats").Succeeded();
        KlTree.Run("sum-tree-stats", tie["full.stats"], tie["1.stats"], tie["2.stats"]).Succeeded();

        KlTree.Shell(
            $"kltree build-tree {Size} recipe.stats lang/phones/roots.int '{questions}' lang/topo tree",
            tie.Root,
            ("KLTREE_POSTERIOR_STATS", "full.stats"),
            ("KLTREE_CRITERION", "full-gaussian")).Succeeded();

        TieCase.AssertSameBytes(tie["full.stats"], tie["tie.stats"]);
        TieCase.AssertSameBytes(tie["tree"], tie.Output("tree"));
    }

    [Test]
    public void Diagonal_statistics_are_neither_scored_as_full_nor_added_to_them()
    {
        using var tie = new TieCase("feats");
        Accumulate(tie, 1, "full.stats", "--full-covariance").Succeeded();
        Accumulate(tie, 1, "plain.stats").Succeeded();

        RunResult scored = KlTree.Run(
            "cluster-phones", "--criterion=full-gaussian", tie["plain.stats"], tie["lang/phones/sets.int"], "-");
        RunResult added = KlTree.Run("sum-tree-stats", tie["sum.stats"], tie["plain.stats"], tie["full.stats"]);

        Assert.That(scored.Failed(), Does.Contain("cannot score Gaussian statistics").And.Contain("--full-covariance"));
        Assert.That(added.Failed(), Does.Contain("has statistics with --full-covariance, but"));
    }

    [Test]
    public void The_largest_dimension_is_256()
    {
        using var tie = new TieCase("feats");
        string first = TieCase.ReadAlignments($"ark:{tie["ali/ali.1.gz"]}").First().Key;
        RunResult AccumulateWith(int dimension)
        {
            tie.ChangeFrames(1, (key, rows) => key == first ? [.. rows.Select(_ => new float[dimension])] : null);
            return Accumulate(tie, 1, "stats", "--full-covariance");
        }

        AccumulateWith(256).Succeeded();
        Assert.That(AccumulateWith(257).Failed(), Does.Contain("256 at most, found 257").And.Contain("LDA or PCA"));
    }

    [TestCase("--criterion=full-gaussian", 1, "--input=features")]
    [TestCase("--criterion=full-gaussian --input=features --var-floor=0", 1, "give a positive --var-floor")]
    [TestCase("--full-covariance", 2, "say --input=features")]
    [TestCase("--full-covariance --codebook=final.dubm", 2, "give one of them")]
    [TestCase("--full-covariance --input=features --train-network", 2, "no network")]
    public void Options_that_do_not_go_together_are_refused(string options, int status, string cure)
    {
        using var tie = new TieCase("feats");
        Assert.That(tie.Tie(options.Split(' ')).Failed(status), Does.Contain(cure));
        tie.AssertNothingWritten();
    }

    private static RunResult Accumulate(TieCase tie, int job, string output, params string[] options) => KlTree.Run(
    [
        "acc-tree-stats", Silence, .. options, tie["ali/final.mdl"], $"ark:{tie[$"frames/{job}.ark"]}",
        $"ark:{tie[$"ali/ali.{job}.gz"]}", tie[output],
    ]);
}
