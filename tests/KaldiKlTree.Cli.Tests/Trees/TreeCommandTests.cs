namespace KaldiKlTree.Cli.Tests.Trees;

/// <summary>The commands that read statistics, on the prompts: their own options, and what they refuse.</summary>
public sealed class TreeCommandTests : IDisposable
{
    private const string Silence = "--ci-phones=1:2:3:4:5";

    private static readonly string Roots = Prompts("lang/phones/roots.int"), Sets = Prompts("lang/phones/sets.int");
    private static readonly string Questions = Prompts("expected/tri.qst"), Topology = Prompts("lang/topo");

    private readonly TempFolder _folder = new();

    private string Features => _folder["features"];

    private string Posteriors => _folder["posteriors"];

    [OneTimeSetUp]
    public void AccumulateBothKinds()
    {
        Accumulate("features", "feats", Silence);
        Accumulate("posteriors", "log-post", Silence, "--input=log-posteriors");
    }

    public void Dispose() => _folder.Dispose();

    [Test]
    public void Posterior_statistics_stand_in_by_option_and_by_environment()
    {
        byte[] direct = Build(Posteriors).Succeeded().OutputBytes;
        Assert.That(direct, Is.Not.EqualTo(Build(Features).Succeeded().OutputBytes));
        Assert.That(Build(Features, $"--posterior-stats={Posteriors}").Succeeded().OutputBytes, Is.EqualTo(direct));

        RunResult recipe = KlTree.Shell(
            $"kltree build-tree --max-leaves=150 features '{Roots}' '{Questions}' '{Topology}' -",
            _folder.Root,
            ("KLTREE_POSTERIOR_STATS", "posteriors"),
            ("KLTREE_CRITERION", "reverse-kl"));
        byte[] reverse = Build(Posteriors, "--criterion=reverse-kl").OutputBytes;
        Assert.That(recipe.Succeeded().OutputBytes, Is.EqualTo(reverse).And.Not.EqualTo(direct));
    }

    [TestCase("contexts of 2 phones, but the recipe's", Silence, "--context-width=2")]
    [TestCase("--ci-phones=1", "--ci-phones=")]
    [TestCase("no phone at position 1", Silence, "--central-position=2")]
    public void Posterior_statistics_of_other_contexts_than_the_recipes_are_refused(
        string reason, params string[] options)
    {
        string other = Accumulate("other", "log-post", ["--input=log-posteriors", .. options]);
        Assert.That(Build(Features, $"--posterior-stats={other}").Failed(), Does.StartWith(other).And.Contain(reason));
    }

    [Test]
    public void Posterior_statistics_of_other_phones_than_the_recipes_are_refused()
    {
        IEnumerable<string> pairs = Enumerable.Range(1, 157).Select(phone => $"{phone} {Math.Min(phone, 60)}\n");
        string map = _folder.Write("map", string.Concat(pairs));
        string other = Accumulate("mapped", "log-post", Silence, "--input=log-posteriors", $"--phone-map={map}");
        string message = Build(Features, $"--posterior-stats={other}").Failed();
        Assert.That(message, Does.Contain("nothing for").And.Contain("of its frames"));
    }

    [Test]
    public void Posterior_statistics_of_another_topology_than_the_recipes_are_refused()
    {
        string features = $"ark:{Prompts("chain/feats.ark")}", alignments = $"ark:{Prompts("expected/chain.ali")}";
        string chain = _folder["chain"];
        KlTree.Run("acc-tree-stats", Silence, Prompts("chain/mono.mdl"), features, alignments, chain).Succeeded();
        string message = Build(chain, $"--posterior-stats={Posteriors}").Failed();
        Assert.That(message, Does.Contain("5 pdf classes, but").And.Contain("has 2"));
    }

    [TestCase("--context-width=5", "accumulated with --context-width=3")]
    [TestCase("--context-width=2", "compiled for contexts of 3 phones")]
    [TestCase("--central-position=0", "no phone at position 0")]
    [TestCase("--criterion=symmetric-kl", "'symmetric-kl' cannot score Gaussian statistics")]
    public void Options_that_do_not_fit_the_files_are_named(string option, string reason) =>
        Assert.That(Build(Features, option).Failed(), Does.Contain(reason));

    [Test]
    public void Roots_that_lack_a_phone_of_the_statistics_are_refused_by_its_name()
    {
        string roots = _folder.Write("roots", string.Join('\n', File.ReadLines(Roots).Skip(1)));
        string message = KlTree.Run("build-tree", Features, roots, Questions, Topology, "-").Failed();
        Assert.That(message, Does.Contain("SIL (1)").And.Contain($"not in {roots}"));
    }

    [Test]
    public void A_topology_with_fewer_states_than_the_statistics_is_refused() => Assert.That(
        KlTree.Run("build-tree", Features, Roots, Questions, Prompts("chain/topo"), "-").Failed(),
        Does.Contain("more pdf classes for phones"));

    [Test]
    public void Pdf_classes_without_data_are_refused_with_those_that_have_some() => Assert.That(
        KlTree.Run("cluster-phones", "--pdf-class-list=7", Features, Sets, "-").Failed(),
        Does.Contain("choose --pdf-class-list from 0:1:2:3:4"));

    [Test]
    public void Phones_cluster_into_nested_sets_under_every_posterior_criterion(
        [Values("kl", "reverse-kl", "symmetric-kl", "overlap")] string criterion)
    {
        string codebook = $"--codebook={TestPaths.TestData("formats/codebook.dubm")}";
        string statistics = criterion == "overlap" ? Accumulate("weights", "feats", Silence, codebook) : Posteriors;
        RunResult result = KlTree.Run("cluster-phones", $"--criterion={criterion}", codebook, statistics, Sets, "-");
        string[] lines = result.Succeeded().Output.Split('\n')[..^1];
        HashSet<string>[] sets = [.. lines.Select(line => line.TrimEnd().Split(' ').ToHashSet())];

        // A binary tree over n sets has 2n − 2 nodes below its top; sets without data are not divided.
        int nodes = 2 * File.ReadAllLines(Sets).Length - 2;
        Assert.That(sets, Has.Length.InRange(nodes - 3, nodes));
        Assert.That(sets.All(a => sets.All(b => !a.Overlaps(b) || a.IsSubsetOf(b) || b.IsSubsetOf(a))));
    }

    [Test]
    public void Phones_cluster_alike_from_a_file_and_from_a_pipe(
        [Values("1", "0:2")] string pdfClasses, [Values("kl", "reverse-kl")] string criterion)
    {
        string Cluster(string statistics) => KlTree
            .Run("cluster-phones", $"--pdf-class-list={pdfClasses}", $"--criterion={criterion}", statistics, Sets, "-")
            .Succeeded()
            .Output;

        Assert.That(Cluster(Posteriors), Is.Not.Empty.And.EqualTo(Cluster($"cat '{Posteriors}' |")));
    }

    [Test]
    public void Cluster_states_gives_every_seen_context_one_of_so_many_states()
    {
        string table = KlTree.Run("cluster-states", "--num-clusters=500", Posteriors, "-").Succeeded().Output;
        string[][] rows = [.. table.Split('\n')[1..^1].Select(row => row.Split(','))];
        Assert.That(rows.Select(row => row[4]).Distinct(), Is.EqualTo(Enumerable.Range(0, 500).Select(id => $"{id}")));
        Assert.That(rows.GroupBy(row => row[4]).All(state => state.DistinctBy(row => (row[1], row[3])).Count() == 1));
    }

    [Test]
    public void A_backoff_tree_with_no_frequent_context_ties_as_the_monophone_system_does()
    {
        KlTree.Run("backoff-tree", "--min-count=1e9", Posteriors, Roots, Topology, _folder["backoff"]).Succeeded();
        Assert.That(
            KlTree.Run("tree-info", _folder["backoff"]).Output.Split('\n')[0],
            Does.StartWith("num-pdfs").And.EqualTo(KlTree.Run("tree-info", Prompts("ali/tree")).Output.Split('\n')[0]));
    }

    private static string Prompts(string path) => TestPaths.Corpus("prompts", path);

    private static RunResult Build(string statistics, params string[] options) =>
        KlTree.Run(["build-tree", "--max-leaves=150", .. options, statistics, Roots, Questions, Topology, "-"]);

    private string Accumulate(string name, string frames, params string[] options)
    {
        string[] inputs =
            [Prompts("ali/final.mdl"), $"ark:{Prompts($"{frames}/1.ark")}", $"ark:{Prompts("ali/ali.1.gz")}"];
        KlTree.Run(["acc-tree-stats", .. options, .. inputs, _folder[name]]).Succeeded();
        return _folder[name];
    }
}
