using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Cli.Tests.Setup;

/// <summary>The ways in which a choice of criterion reaches <c>build-tree</c> in a job without our variables.</summary>
[Parallelizable(ParallelScope.Children)]
internal sealed class CriterionChoiceTests : IDisposable
{
    private const string Variable = "KLTREE_POSTERIOR_STATS=posteriors";
    private const string ClusterPhones = "cluster-phones treeacc data/lang/phones/sets.int questions.int";
    private const string Inputs = "treeacc data/lang/phones/roots.int data/expected/tri.qst data/lang/topo";
    private const string BuildTree = $"build-tree --max-leaves=100 {Inputs} tree";

    private readonly TempFolder _statistics = new();

    [OneTimeSetUp]
    public void AccumulateBothKinds()
    {
        Accumulate("treeacc", "feats", "--input=features");
        Accumulate("posteriors", "log-post", "--input=log-posteriors");
    }

    public void Dispose() => _statistics.Dispose();

    [Test]
    public void A_stored_choice_holds_in_any_folder_and_outlasts_linking_again_until_it_is_cleared()
    {
        using TempFolder recipe = NewRecipe();
        Run(recipe, "kltree link --posterior-stats=posteriors --criterion=reverse-kl bin && kltree link bin");
        Run(recipe, $"mkdir job && cd job && ln -s ../data ../treeacc . && {BuildTree}");

        Assert.That(File.ReadAllBytes(recipe["job/tree"]), Is.EqualTo(TreeOf("posteriors", "--criterion=reverse-kl")));
        Assert.That(CriterionFile.Read(recipe["job/tree.criterion"]), Is.EqualTo(new CriterionRecord
        {
            Criterion = CriterionKind.ReverseKl,
            Statistics = recipe["posteriors"],
            InPlaceOf = recipe["job/treeacc"],
            ChosenBy = recipe["bin/kltree.criterion"],
        }));
        Assert.That(Run(recipe, $"KLTREE_CRITERION=kl {BuildTree}").Error, Does.Contain("Criterion: kl\n"));

        Run(recipe, $"kltree link --posterior-stats= bin && {BuildTree}");
        Assert.That(File.ReadAllBytes(recipe["tree"]), Is.EqualTo(TreeOf("treeacc")));
    }

    [Test]
    public void A_job_that_cannot_see_the_stored_choice_fails()
    {
        using TempFolder recipe = NewRecipe();
        Run(recipe, "kltree link --posterior-stats=posteriors bin && rm bin/kltree.criterion");
        Assert.That(Shell(recipe, BuildTree).Failed(), Does.Contain("kltree.criterion: cannot open"));
    }

    [Test]
    public void What_cluster_phones_had_from_the_environment_reaches_a_job_without_it()
    {
        using TempFolder recipe = NewRecipe();
        string log = Run(recipe, $"{Variable} KLTREE_CRITERION=symmetric-kl {ClusterPhones} && {BuildTree}").Error;

        Assert.That(File.ReadAllBytes(recipe["tree"]), Is.EqualTo(TreeOf("posteriors", "--criterion=symmetric-kl")));
        Assert.That(log, Does.Contain("Criterion: symmetric-kl\n").And.Contain($"Statistics: {recipe["posteriors"]}"));
        Assert.That(log, Does.Contain("Chosen by: treeacc.criterion"));

        string twoLevels = $"build-tree-two-level --max-leaves-first=50 --max-leaves-second=80 {Inputs} large map";
        Assert.That(Run(recipe, twoLevels).Error, Does.Contain("Criterion: symmetric-kl\n"));
        Assert.That(CriterionFile.Read(recipe["large.criterion"]).Statistics, Is.EqualTo(recipe["posteriors"]));
    }

    [TestCase($"{ClusterPhones} && {BuildTree}", TestName = "The_stage_run_again_without_the_variable_is_Gaussian")]
    [TestCase($"{BuildTree} --criterion=gaussian", TestName = "An_option_overrides_the_note")]
    public void The_note_gives_way(string script)
    {
        using TempFolder recipe = NewRecipe();
        Run(recipe, $"{Variable} {ClusterPhones} && {script}");
        Assert.That(File.ReadAllBytes(recipe["tree"]), Is.EqualTo(TreeOf("treeacc")));
    }

    [Test]
    public void A_note_on_earlier_statistics_is_ignored_with_a_warning()
    {
        using TempFolder recipe = NewRecipe();
        RunResult result = Run(
            recipe, $"{Variable} {ClusterPhones} && sum-tree-stats treeacc treeacc treeacc && {BuildTree}");
        Assert.That(result.Warnings, Has.One.Contains("treeacc.criterion was written for other statistics"));
        Assert.That(result.Error, Does.Contain("Criterion: gaussian"));
    }

    [TestCase("SLURM_EXPORT_ENV=PATH", true)]
    [TestCase("SGE_O_HOST=head", true)]
    [TestCase("SLURM_EXPORT_ENV=ALL,A=1", false)]
    [TestCase("SLURM_EXPORT_ENV=PATH,KLTREE_POSTERIOR_STATS", false)]
    [TestCase("kltree link --criterion=gaussian bin && SLURM_EXPORT_ENV=PATH", false)]
    public void A_job_that_may_have_lost_the_variable_says_so(string before, bool warns)
    {
        using TempFolder recipe = NewRecipe();
        Assert.That(Run(recipe, $"{before} {BuildTree}").Error.Contains("it has not arrived"), Is.EqualTo(warns));
    }

    [Test]
    public void Kaldis_gmm_init_model_runs_only_on_the_tree_that_the_environment_asks_for()
    {
        // The folder is on the path twice, as when a script and its job both read path.sh.
        const string Initialise = "PATH=$PWD/bin:$PATH:$PWD/kaldi gmm-init-model --write-occs=occs tree 'a b'";
        using TempFolder recipe = NewRecipe();
        Directory.CreateDirectory(recipe["kaldi"]);
        recipe.Write("kaldi/gmm-init-model", "#!/bin/sh\nprintf '%s;' \"$@\"\n");
        Run(recipe, $"chmod +x kaldi/* && {BuildTree}");

        Assert.That(Run(recipe, Initialise).Output, Is.EqualTo("--write-occs=occs;tree;a b;"));
        Assert.That(
            Shell(recipe, $"{Variable} {Initialise}").Failed(),
            Does.StartWith("tree was built by gaussian").And.Contain("kltree link --posterior-stats=posteriors"));

        Run(recipe, $"kltree link --posterior-stats=posteriors bin && {BuildTree}");
        Assert.That(Run(recipe, $"{Variable} {Initialise}").Output, Is.EqualTo("--write-occs=occs;tree;a b;"));
        Assert.That(
            Shell(recipe, $"KLTREE_CRITERION=reverse-kl {Initialise}").Failed(),
            Does.Contain("not what KLTREE_CRITERION asks for"));
    }

    [Test]
    public void A_file_of_version_1_is_read_and_written_as_it_was()
    {
        string sample = TestPaths.TestData("versions/1.criterion");
        CriterionRecord record = CriterionFile.Read(sample);
        using var text = new StringWriter();
        CriterionFile.Write(text, record);

        Assert.That(record.Criterion, Is.EqualTo(CriterionKind.Overlap));
        Assert.That(record.Statistics, Is.EqualTo("/exp/kl tree/posterior.stats"));
        Assert.That(text.ToString(), Is.EqualTo(File.ReadAllText(sample)));
    }

    [TestCase("version 2\ncriterion kl", "line 1: expected 'version 1', found 'version 2'")]
    [TestCase("version 1\ncriterion lk", "line 2: expected one of gaussian, kl")]
    [TestCase("version 1\nstatistic a", "line 2: expected a key such as")]
    [TestCase("version 1\nstatistics", "line 2: expected a key and a value")]
    public void A_wrong_line_is_named(string content, string message)
    {
        using TempFolder recipe = new();
        string file = recipe.Write("choice", content);
        Assert.That(() => CriterionFile.Read(file), Throws.Exception.With.Message.Contains(message));
    }

    private static string Prompts(string path) => TestPaths.Corpus("prompts", path);

    private static RunResult Shell(TempFolder recipe, string script) =>
        KlTree.Shell($"PATH=$PWD/bin:$PATH; {script}", recipe.Root);

    private static RunResult Run(TempFolder recipe, string script) => Shell(recipe, script).Succeeded();

    private void Accumulate(string name, string frames, string input) => KlTree.Run(
        "acc-tree-stats", "--ci-phones=1:2:3:4:5", input, Prompts("ali/final.mdl"),
        $"ark:{Prompts($"{frames}/1.ark")}", $"ark:{Prompts("ali/ali.1.gz")}", _statistics[name]).Succeeded();

    private TempFolder NewRecipe()
    {
        var recipe = new TempFolder();
        File.CreateSymbolicLink(recipe["data"], TestPaths.Corpus("prompts"));
        File.Copy(_statistics["treeacc"], recipe["treeacc"]);
        File.Copy(_statistics["posteriors"], recipe["posteriors"]);
        Run(recipe, "kltree link bin");
        return recipe;
    }

    /// <summary>The tree from statistics that are given as the argument, with no choice to be found anywhere.</summary>
    private byte[] TreeOf(string statistics, params string[] options) => KlTree.Run(
    [
        "build-tree", "--max-leaves=100", .. options, _statistics[statistics], Prompts("lang/phones/roots.int"),
        Prompts("expected/tri.qst"), Prompts("lang/topo"), "-",
    ]).Succeeded().OutputBytes;
}
