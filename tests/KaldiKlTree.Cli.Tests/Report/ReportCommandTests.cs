using System.Globalization;
using System.Text.RegularExpressions;

namespace KaldiKlTree.Cli.Tests.Report;

public sealed class ReportCommandTests
{
    private TempFolder _folder = null!;

    [OneTimeSetUp]
    public void Accumulate()
    {
        _folder = new TempFolder();
        KlTree.Run(
            "acc-tree-stats",
            "--ci-phones=1:2:3:4:5",
            Data("ali/final.mdl"),
            $"ark:cd '{Data("")}' && cat feats/*.ark|",
            $"ark:cd '{Data("")}' && cat ali/ali.*.gz|",
            _folder["stats"]).Succeeded();
    }

    [OneTimeTearDown]
    public void DeleteFolder() => _folder.Dispose();

    [Test]
    public void The_headline_numbers_are_those_of_Kaldis_log()
    {
        string log = File.ReadAllText(Data("expected/recipe.tree.log"));
        double gain = Number(log, @"like-impr = (\S+)") + Number(log, @"change due to clustering (\S+)");
        string page = Report("expected/recipe.tree", $"--stats={_folder["stats"]}").Succeeded().Output;

        Assert.That(Figure(page, "Gain per frame"), Is.EqualTo(gain).Within(1e-4));
        Assert.That(Figure(page, "Frames"), Is.EqualTo(80_719));
        Assert.That(Figure(page, "Leaves"), Is.EqualTo(216));
        Assert.That(Figure(page, "Roots"), Is.EqualTo(File.ReadLines(Data("lang/phones/roots.int")).Count()));
    }

    [Test]
    public void The_difference_in_gain_of_two_trees_is_that_of_their_own_reports()
    {
        string statistics = $"--stats={_folder["stats"]}";
        string merged =
            Report("expected/recipe.tree", statistics, $"--compare={Data("expected/unmerged.tree")}").Output;
        string unmerged = Report("expected/unmerged.tree", statistics).Output;
        double difference = Figure(merged, "Gain per frame") - Figure(unmerged, "Gain per frame");

        Assert.That(
            Figure(merged.Replace('−', '-'), "Gain here less gain there"),
            Is.Negative.And.EqualTo(difference).Within(2e-4));
    }

    [Test]
    public void A_tree_agrees_wholly_with_its_text_form() => Assert.That(
        Report("expected/recipe.tree", $"--compare={Data("expected/text.tree")}").Succeeded().Output,
        Does.Contain("<dt>Overlap</dt><dd>100.0%</dd>").And.Not.Contain("class=\"context\""));

    [Test]
    public void A_monophone_tree_can_be_the_second_tree_but_not_the_first()
    {
        Assert.That(
            Report("expected/recipe.tree", $"--compare={Data("ali/tree")}").Succeeded().Output,
            Does.Contain("Overlap"));
        Assert.That(
            Report("ali/tree", $"--compare={Data("expected/recipe.tree")}").Failed(),
            Does.Contain("recipe.tree: its context (width 3, central position 1) reaches beyond"));
    }

    [Test]
    public void Files_that_do_not_belong_together_are_refused()
    {
        string statistics = $"--stats={_folder["stats"]}";
        Assert.That(Report("chain/mono.tree").Failed(), Does.Contain("mono.tree: has no pdf for some states"));
        Assert.That(Report("ali/tree", statistics).Failed(), Does.Contain("--context-width=1"));
        Assert.That(Report("lang/topo").Failed(), Does.Contain("found a topology"));
        Assert.That(Report("ali/tree", statistics, "--criterion=entropy").Failed(), Does.Contain("cannot score"));
        Assert.That(Report("ali/tree", "--criterion=kl").Failed(2), Does.Contain("--stats"));
    }

    private static string Data(string path) => TestPaths.Corpus("prompts", path);

    private static RunResult Report(string tree, params string[] options) =>
        KlTree.Run(["report", .. options, Data("lang/phones.txt"), Data("lang/topo"), Data(tree), "-"]);

    private static double Figure(string page, string name) => Number(page, $"<dt>{name}</dt><dd>(.*?)</dd>");

    private static double Number(string text, string pattern) =>
        double.Parse(Regex.Match(text, pattern).Groups[1].Value, CultureInfo.InvariantCulture);
}
