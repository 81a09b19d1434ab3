using System.Globalization;
using System.Text.RegularExpressions;

namespace KaldiKlTree.Cli.Tests.Trees;

/// <summary>The line of <c>build-tree</c>'s log that Kaldi's <c>gmm_dir_info.pl</c> reads.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed partial class KaldiLogTests
{
    private const string Accumulate = "kltree acc-tree-stats --ci-phones=1:2:3:4:5 data/ali/final.mdl "
        + "'ark:cat data/feats/*.ark|' 'ark:gunzip -c data/ali/ali.*.gz|' treeacc";

    private const string Arguments = "--verbose=1 --max-leaves=250 treeacc roots data/expected/tri.qst data/lang/topo";

    [Test]
    public void The_improvement_is_that_of_Kaldis_stored_log()
    {
        using TempFolder folder = WithStatistics("cp data/lang/phones/roots.int roots");
        AssertSameImprovement(
            KlTree.Shell($"kltree build-tree {Arguments} tree", folder.Root).Succeeded().Error,
            File.ReadAllText(folder["data/expected/recipe.tree.log"]));
    }

    [Test]
    [Category("Kaldi")]
    public void Roots_that_are_not_split_are_left_out_as_Kaldi_leaves_them_and_its_script_reads_the_result()
    {
        using TempFolder folder = WithStatistics("sed '1,5s/ split/ not-split/' data/lang/phones/roots.int >roots");
        string Run(string script) => KlTree.Shell(script, folder.Root).Succeeded().Output;
        string Summary() => Run($"perl {TestPaths.Kaldi("egs/wsj/s5/steps/info/gmm_dir_info.pl")} .");
        const string IntoLog = "tree 2>log/build_tree.log && cat log/build_tree.log";
        Run("mkdir log && echo 1 >num_jobs");

        string kaldis = Run($"{TestPaths.Kaldi("src/bin/build-tree")} {Arguments} {IntoLog}");
        string expected = Summary();

        AssertSameImprovement(Run($"kltree build-tree {Arguments} {IntoLog}"), kaldis);
        Assert.That(Summary(), Is.EqualTo(expected).And.Contain("tree-impr="));
    }

    private static TempFolder WithStatistics(string makeRoots)
    {
        var folder = new TempFolder();
        File.CreateSymbolicLink(folder["data"], TestPaths.Corpus("prompts"));
        KlTree.Shell($"{Accumulate} && {makeRoots}", folder.Root).Succeeded();
        return folder;
    }

    /// <summary>Kaldi adds up the gains in single precision, and prints six digits.</summary>
    private static void AssertSameImprovement(string ours, string kaldis)
    {
        static double[] Numbers(string log) =>
        [
            .. Improvement().Matches(log).Single().Groups.Values.Skip(1)
                .Select(group => double.Parse(group.Value, CultureInfo.InvariantCulture)),
        ];

        Assert.That(Numbers(ours), Is.EqualTo(Numbers(kaldis)).Within(1e-4));
    }

    [GeneratedRegex(@"Including just phones that were split, improvement is (\S+) per frame over (\S+) frames\.")]
    private static partial Regex Improvement();
}
