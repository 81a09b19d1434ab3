using System.Globalization;
using System.Text.RegularExpressions;

namespace KaldiKlTree.Cli.Tests.Inspection;

/// <summary>Commands compare the tree, topology, model and phones that they are given, and size their output.</summary>
[Parallelizable(ParallelScope.All)]
public sealed partial class OneSystemTests
{
    private const string Prompts = "$DATA/lang/phones.txt $DATA/lang/topo $DATA/expected/recipe.tree";

    /// <summary>Makes lang directories of 3 and 5 phones, and of 5 with another order of pdfs.</summary>
    private const string Systems = """
        exec 3>&2 2>/dev/null
        printf '%s\n' a b c >3.list; kltree htk-to-kaldi lang 3.list 3
        printf '%s\n' a b c d e >5.list; kltree htk-to-kaldi lang 5.list 5
        kltree copy-tree --binary=false 5/mono.tree - | sed 's/CE 0 /CE x /; s/CE 14 /CE 0 /; s/CE x /CE 14 /' >swapped
        exec 2>&3

        """;

    [TestCase("tied-states 3/phones.txt 3/topo 5/mono.tree out", "asks about phones that 3/topo lacks: 4, 5")]
    [TestCase("report 3/phones.txt 3/topo 5/mono.tree out", "asks about phones that 3/topo lacks")]
    [TestCase("kaldi-to-htk tree 3/phones.txt 3/topo 5/mono.tree out", "asks about phones that 3/topo lacks")]
    [TestCase("make-transition-model 5/mono.tree 3/mono.mdl out", "asks about phones that 3/mono.mdl lacks")]
    [TestCase("draw-tree 3/phones.txt 5/mono.tree", "asks about phones that 3/phones.txt lacks")]
    [TestCase("tied-states 5/phones.txt 3/topo 3/mono.tree out", "has phones that 3/topo lacks: d (4), e (5)")]
    [TestCase("convert-ali 5/mono.mdl 5/mono.mdl swapped ark:/dev/null ark:out", "other pdfs than swapped")]
    [TestCase("convert-ali 3/mono.mdl 5/mono.mdl 5/mono.tree ark:/dev/null ark:out", "different phones, 3 and 5")]
    public void Files_of_two_systems_draw_a_warning(string call, string warning) =>
        Assert.That(Shell($"{Systems}kltree {call}").Warnings, Has.Some.Contains(warning));

    [TestCase($"report {Prompts} out")]
    [TestCase("report $DATA/lang/phones.txt $DATA/ali/final.mdl $DATA/ali/tree out")]
    [TestCase("make-transition-model $DATA/expected/chain.tree $DATA/chain/topo out")]
    [TestCase("draw-tree $DATA/lang/phones.txt $DATA/ali/tree")]
    public void Files_of_one_system_draw_none(string call) =>
        Assert.That(Shell($"kltree {call}").Succeeded().Warnings, Is.Empty);

    [Test]
    public void A_model_in_place_of_the_topology_gives_Kaldis_model() => Assert.That(
        Shell("kltree make-transition-model $DATA/expected/recipe.tree $DATA/ali/final.mdl -").Succeeded().OutputBytes,
        Is.EqualTo(File.ReadAllBytes(TestPaths.TestData("prompts/expected/recipe.mdl"))));

    // 400 phones of 4 letters have 400 · 401² names of 15 bytes. HTK's lists hold each three times; the table has three
    // rows of 34 bytes for each.
    [TestCase("tied-states", 6.6)]
    [TestCase("kaldi-to-htk tree", 2.9)]
    public void Gigabytes_are_announced_before_they_are_written(string command, double gigabytes)
    {
        RunResult run = Shell($"""
            seq -f p%g 100 499 >list; kltree htk-to-kaldi lang list lang
            kltree copy-tree --binary=false lang/mono.tree - |
                sed 's/^ContextDependency 1 0/ContextDependency 3 1/; s/\([ST]E\) 0 /\1 1 /g' >tree
            trap '' XFSZ; ulimit -f 100
            DOTNET_EnableWriteXorExecute=0 kltree {command} lang/phones.txt lang/topo tree out
            """);
        Assert.That(run.Failed(), Does.Contain("too large"));
        string size = Size().Match(run.Warnings.Single()).Groups[1].Value;
        Assert.That(double.Parse(size, CultureInfo.InvariantCulture), Is.EqualTo(gigabytes).Within(10).Percent);
    }

    private static RunResult Shell(string script)
    {
        using var folder = new TempFolder();
        return KlTree.Shell(script, folder.Root, ("DATA", TestPaths.TestData("prompts")));
    }

    [GeneratedRegex("about ([0-9.]+) GB")]
    private static partial Regex Size();
}
