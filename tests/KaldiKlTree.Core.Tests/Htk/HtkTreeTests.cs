using CsCheck;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Htk;

internal sealed class HtkTreeTests
{
    private const int Depth = 100_000;

    private static readonly PhoneTable Names = PlainHtk.Table("a", "aa", "b");

    private static readonly string[] Patterns =
        ["a-*", "b-*", "?-*", "*-*", "*+a", "*+a*", "*+*", "a-*+b", "*-b+*", "aa", "a*", "*b", "*a-a*"];

    [Test]
    public void Any_HTK_tree_keeps_its_tying_and_gets_pdf_ids_without_gaps() => Property.Check(Gen.Int, seed =>
    {
        var random = new Random(seed);
        HtkTree[] trees = [.. Names.Phones.Select(phone => RandomHtkTree(random, Names.NameOf(phone)))];
        (DecisionTree tree, IReadOnlyList<string> states) = Import(trees);
        (string Name, int[] Phones)[] all = [.. PlainHtk.Triphones(Names)];
        return all.All(t => states[tree.PdfOf([0, .. t.Phones])] == PlainHtk.MacroOf(trees[t.Phones[1] - 1], t.Name))
            && all.DistinctBy(triphone => tree.PdfOf([0, .. triphone.Phones])).Count() == tree.PdfCount;
    });

    [TestCase(3, 1)]
    [TestCase(2, 1)]
    [TestCase(2, 0)]
    [TestCase(1, 0)]
    public void Any_Kaldi_tree_keeps_its_tying_in_the_trees_and_in_the_model_list(int width, int centre) =>
        Property.Check(Gen.Int, seed =>
        {
            var tree = new DecisionTree(new ContextWindow(width, centre), RandomNode(new Random(seed), width, 5));
            var models = new ModelList(tree, PlainHtk.Topology(Names, states: 2), Names, [], []);
            HtkForest forest = TreeExporter.Export(models, _ => { });
            Dictionary<string, PhysicalModel> listed = models.Models().ToDictionary();
            bool[] agree =
            [
                .. from triphone in PlainHtk.Triphones(Names)
                   where listed.ContainsKey(triphone.Name)
                   from htk in forest.Trees
                   where htk.Phone == Names.NameOf(triphone.Phones[1])
                   let macro = models.MacroOf(tree.PdfOf([htk.State - 2, .. triphone.Phones[(1 - centre)..]]))
                   select PlainHtk.MacroOf(htk, triphone.Name) == macro
                       && listed[triphone.Name].Macros[htk.State - 2] == macro,
            ];
            return agree.Length == 6 * Math.Pow(4, width - 1) && !agree.Contains(false);
        });

    [Test]
    public void A_chain_of_100000_splits_comes_from_HTK()
    {
        HtkQuestion early = new("early", ["a-*"]), last = new("last", ["*+b"]);
        HtkSplit[] splits =
        [
            .. Enumerable.Range(1, Depth - 1).Select(next => new HtkSplit(early, new(null, next), new($"yes{next}"))),
            new HtkSplit(last, new("end-no"), new("end-yes")),
        ];
        (DecisionTree tree, IReadOnlyList<string> states) = Import([new HtkTree("a", 2, new(null), splits)]);
        int[][] contexts = [[0, 1, 1, 3], [0, 2, 1, 3], [0, 2, 1, 0]];
        Assert.That(
            contexts.Select(context => states[tree.PdfOf(context)]),
            Is.EqualTo(new[] { "yes1", "end-yes", "end-no" }));
    }

    [Test]
    public void A_chain_of_100000_splits_goes_to_HTK()
    {
        TreeNode top = new SplitNode(2, [3], new LeafNode(1), new LeafNode(0));
        for (int pdf = Depth; pdf > 1; pdf--)
            top = new SplitNode(0, [1], new LeafNode(pdf), top);
        HtkTree tree = Export(top, Names).Trees[0];
        Assert.That(
            new[] { "a-a+b", "b-a+b", "b-a" }.Select(name => PlainHtk.MacroOf(tree, name)),
            Is.EqualTo(new[] { "ST_000002", "ST_000001", "ST_000000" }));
    }

    [Test]
    public void A_set_too_long_for_HHEd_is_asked_in_pieces()
    {
        PhoneTable names = PlainHtk.Table(Enumerable.Range(1, 60).Select(i => new string('x', 100) + i));
        HtkForest forest =
            Export(new SplitNode(0, [.. Enumerable.Range(1, 50)], new LeafNode(1), new LeafNode(0)), names);
        Assert.That(forest.Questions.Select(q => q.Patterns.Sum(pattern => pattern.Length + 3)), Is.All.LessThan(4096));
        Assert.That(
            names.Phones.Select(left => PlainHtk.MacroOf(forest.Trees[0], $"{names.NameOf(left)}-{names.NameOf(1)}")),
            Is.EqualTo(names.Phones.Select(left => left <= 50 ? "ST_1" : "ST_0")));
    }

    [Test]
    public void Silences_are_listed_alone_and_a_context_free_phone_is_no_neighbour()
    {
        PhoneTable names = PlainHtk.Table("sil", "sp", "a");
        var tree = new DecisionTree(new ContextWindow(2, 1), new LeafNode(0));
        Assert.That(
            new ModelList(tree, PlainHtk.Topology(names), names, [1], [2]).Models().Select(model => model.Logical),
            Is.EqualTo(new[] { "sil", "sp", "a", "sil-a", "a-a" }));
    }

    [Test]
    public void A_phone_whose_neighbours_the_tree_asks_about_cannot_be_listed_alone()
    {
        var tree = new DecisionTree(ContextWindow.Triphone, new SplitNode(0, [1], new LeafNode(1), new LeafNode(0)));
        Assert.That(
            () => TreeExporter.Export(new ModelList(tree, PlainHtk.Topology(Names), Names, [3], []), Assert.Fail),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("neighbours of b"));
    }

    [TestCase("?")]
    [TestCase("ax-h")]
    [TestCase("r\\")]
    public void A_phone_that_HTK_would_misread_is_refused_by_name(string phone) => Assert.That(
        () => Export(new LeafNode(0), PlainHtk.Table("a", phone)),
        Throws.TypeOf<KlTreeException>().With.Message.Contains($"phones {phone} (2)"));

    private static ImportedTree Import(HtkTree[] trees) =>
        TreeImporter.Import(new HtkForest([], trees), Names, null, _ => { });

    private static HtkForest Export(TreeNode top, PhoneTable names) => TreeExporter.Export(
        new ModelList(new DecisionTree(ContextWindow.Triphone, top), PlainHtk.Topology(names), names, [], []),
        _ => { });

    internal static HtkTree RandomHtkTree(Random random, string phone)
    {
        List<HtkSplit> splits = [];
        int named = 0;
        HtkBranch top = Branch();
        while (splits.Count < named)
            splits.Add(new HtkSplit(new("q", random.GetItems(Patterns, random.Next(1, 4))), Branch(), Branch()));
        return new HtkTree(phone, 2, top, splits);

        HtkBranch Branch() => named < 10 && random.Next(4) > 0 ? new(null, named++) : new($"m{random.Next(20)}");
    }

    internal static TreeNode RandomNode(Random random, int width, int depth)
    {
        int key = random.Next(-1, width);
        return (depth == 0 ? 0 : random.Next(7)) switch
        {
            0 => new LeafNode(random.Next(30)),
            1 => new TableNode(key, [Child(), Child(), Child(), Child()]),
            _ => new SplitNode(key, [.. Enumerable.Range(0, 5).Where(_ => random.Next(2) == 0)], Child(), Child()),
        };

        TreeNode Child() => RandomNode(random, width, depth - 1);
    }
}
