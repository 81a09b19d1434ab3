using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Tests.Htk;

internal sealed class HtkTreeTests : HtkTest
{
    private static readonly string[] An4Trees = ["recipe", "mixed-roots", "global"];

    [Test]
    public void The_trees_of_HHEd_give_every_name_its_states()
    {
        MakeLang(Reference("tying/monophones"));
        (DecisionTree tree, string[] macros) = Import(Phones, Reference("tying/trees"));
        PhoneTable names = PhoneTableFile.Read(Phones, IoOptions.Default);
        string[][] expected = [.. Fields(Reference("tying/expected-states.tsv.gz"))];
        Assert.That((expected.Length, tree.PdfCount), Is.EqualTo((38_149, 396)));
        Assert.That(
            expected.Where(line => Enumerable.Range(0, 3).Any(
                state => macros[tree.PdfOf([state, .. PhonesOf(line[0], names)])] != line[state + 1])),
            Is.Empty);
    }

    [TestCaseSource(nameof(An4Trees))]
    public void A_tree_goes_to_HTK_and_back_with_the_same_pdf_in_every_context(string name)
    {
        (DecisionTree original, Topology topology, _) = Export(name);
        (DecisionTree back, _) = Import(An4("lang/phones.txt"), Folder["trees"]);
        Assert.That(AllContexts.Of(topology, original.Window).Count(c => original.PdfOf(c) != back.PdfOf(c)), Is.Zero);
    }

    /// <summary>
    /// HHEd takes minutes to walk the trees for all 2.6 million names, so it walks them for one in 97.
    /// </summary>
    [TestCaseSource(nameof(An4Trees))]
    [Category("Htk")]
    public void HHEd_ties_as_the_tree_does(string name)
    {
        (DecisionTree tree, Topology topology, PhoneTable names) = Export(name);
        Folder.Write("mono.mmf", MonophoneModels(topology, names.Phones.Select(phone => (phone, names.NameOf(phone)))));
        File.WriteAllLines(Folder["monophones"], names.Phones.Select(names.NameOf));
        File.WriteAllLines(Folder["some"], File.ReadLines(Folder["fulllist"]).Where((_, line) => line % 97 == 0));
        RunResult hhed = RunHtk("""
            HHEd -H mono.mmf -w tied.mmf tie.hed monophones
            printf 'LT trees\nAU some\n' >unseen.hed
            HHEd -H tied.mmf -w some.mmf unseen.hed physlist
            """);
        Assert.That(hhed.Output + hhed.Error, Is.Empty);

        Dictionary<string, string[]> tied = StatesOfModels(Folder["tied.mmf"]);
        Dictionary<string, string[]> some = StatesOfModels(Folder["some.mmf"]);
        Assert.That(some.Keys, Has.Count.EqualTo(26_898));
        Assert.That(some.Count(model => Agrees(model.Key, model.Value)), Is.EqualTo(some.Count));
        Assert.That(
            Fields(Folder["tiedlist"]).Count(line => Agrees(line[0], tied[line[^1]])), Is.EqualTo(137 * 138 * 138));

        bool Agrees(string model, string[] macros)
        {
            int[] phones = PhonesOf(model, names);
            return macros.SequenceEqual(Enumerable.Range(0, topology[phones[1]].PdfClassCount)
                .Select(state => $"ST_{tree.PdfOf([state, .. phones]):D3}"));
        }
    }

    [Test]
    public void Phones_without_a_tree_get_states_of_their_own_or_those_of_the_models()
    {
        MakeLang(Folder.Write("list", HtkSamples.Phones));
        string trees = Folder.Write("trees", HtkSamples.Trees);
        Assert.That(Import(Phones, trees).Macros[^2..], Is.EqualTo(new[] { "sil[2]", "sp[2]" }));

        (DecisionTree tree, string[] macros) =
            Import(Phones, trees, $"--models={Folder.Write("mmf", HtkSamples.Models)}");
        int[][] contexts = [[0, 3, 1, 3], [1, 3, 1, 3], [2, 3, 1, 3], [0, 3, 2, 3]];
        Assert.That(
            contexts.Select(c => macros[tree.PdfOf(c)]), Is.EqualTo(new[] { "sil[2]", "silst", "sil[4]", "silst" }));
    }

    [Test]
    public void A_tree_for_an_unknown_phone_is_refused()
    {
        MakeLang(Folder.Write("list", "a\nb\n"));
        Assert.That(
            ToKaldi("tree", Phones, Folder.Write("trees", HtkSamples.Trees), Folder["tree"]).Failed(),
            Does.Contain("line 10: found a tree for 'aa'"));
    }

    [TestCase("lang/topo", "5 2 ToPdf CE 0", "the context width is 5")]
    [TestCase("chain/topo", "3 1 ToPdf CE 0", "as chain models do")]
    [TestCase("lang/topo", "3 1 ToPdf TE -1 1 ( CE 0 )", "pdf class 1 of phone SIL")]
    public void What_HTK_cannot_express_is_refused_by_name(string topology, string tree, string message)
    {
        string prompts = TestPaths.TestData("prompts");
        string file = Folder.Write("tree", $"ContextDependency {tree} EndContextDependency");
        RunResult run = ToHtk("tree", $"{prompts}/lang/phones.txt", $"{prompts}/{topology}", file, Folder["out"]);
        Assert.That(run.Failed(), Does.Contain(message));
        Assert.That(Folder["out"], Does.Not.Exist);
    }

    private static string An4(string path) => TestPaths.Corpus("an4", path);

    private (DecisionTree Tree, Topology Topology, PhoneTable Names) Export(string name)
    {
        (string phones, string topology, string tree) =
            (An4("lang/phones.txt"), An4("lang/topo"), An4($"expected/{name}.tree"));
        ToHtk("tree", phones, topology, tree, Folder.Root).Succeeded();
        IoOptions io = IoOptions.Default;
        return (TreeReader.Read(tree, io), TopologyReader.Read(topology, io), PhoneTableFile.Read(phones, io));
    }

    private (DecisionTree Tree, string[] Macros) Import(string phones, string trees, params string[] options)
    {
        ToKaldi(["tree", $"--states={Folder["states.csv"]}", .. options, phones, trees, Folder["tree"]]).Succeeded();
        string[][] rows = [.. File.ReadLines(Folder["states.csv"]).Select(line => line.Split(','))];
        Assert.That(
            rows.Select(row => row[0]), Is.EqualTo(rows.Skip(1).Select((_, pdf) => $"{pdf}").Prepend("pdf_id")));
        return (TreeReader.Read(Folder["tree"], IoOptions.Default), [.. rows.Skip(1).Select(row => row[1])]);
    }
}
