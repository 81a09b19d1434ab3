using System.Globalization;
using System.IO.Compression;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Library.Tests;

[Parallelizable(ParallelScope.All)]
internal sealed class HtkTests
{
    [Test]
    public void Features_are_those_that_Kaldi_exported()
    {
        using var folder = new TempFolder();
        FloatMatrix frames = Matrices($"ark:{Format("float.ark")}")["added"];

        HtkFeatureFile read = HtkFiles.ReadFeatures(Format("htk/added.fea"));
        HtkFiles.WriteFeatures(folder["added"], new HtkFeatureFile(frames, "USER", TimeSpan.FromMilliseconds(10)));

        Assert.That(read.Frames.Values.ToArray(), Is.EqualTo(frames.Values.ToArray()));
        Assert.That((read.Kind, read.Period.TotalMilliseconds), Is.EqualTo(("USER", 10.0)));
        AssertSameBytes(folder["added"], Format("htk/added.fea"));
        Assert.That(() => new HtkFeatureFile(frames, "WAVEFORM", read.Period), Throws.ArgumentException);
        Assert.That(() => HtkFiles.ReadFeatures(Format("float.ark")), Throws.TypeOf<KaldiFormatException>());
    }

    [TestCase("le", "", "plain")]
    [TestCase("plain", "_K", "k")]
    [TestCase("plain", "_C_K", "ck")]
    public void Features_are_written_as_HCopy_writes_them(string input, string qualifiers, string expected)
    {
        using var folder = new TempFolder();
        HtkFeatureFile read = HtkFiles.ReadFeatures(TestPaths.Reference($"htk/features/an251-fash-b.{input}.htk"));

        HtkFiles.WriteFeatures(folder["out"], new HtkFeatureFile(read.Frames, read.Kind + qualifiers, read.Period));

        AssertSameBytes(folder["out"], TestPaths.Reference($"htk/features/an251-fash-b.{expected}.htk"));
    }

    [Test]
    public void Labels_keep_their_times_and_names_and_lose_their_scores()
    {
        using var folder = new TempFolder();
        var labels = HtkFiles.ReadLabels(TestPaths.TestData("samples/htk-labels/states.txt"));

        HtkFiles.WriteLabels(folder["mlf"], labels);

        Assert.That(labels["one"][2].Start, Is.EqualTo(TimeSpan.FromMilliseconds(30)));
        Assert.That(File.ReadAllText(folder["mlf"]), Is.EqualTo("""
            #!MLF!#
            "*/one.lab"
            0 200000 s2 sil <s>
            200000 300000 s3
            300000 600000 s2 sil-a+e
            .
            "*/two.lab"
            0 100000 é
            .

            """));
    }

    [TestCase("0 1e300 a\n")]
    [TestCase("0 1 \"\"\n")]
    [TestCase("a\n")]
    public void A_bad_label_is_bad_data(string text)
    {
        using var folder = new TempFolder();
        Assert.That(() => HtkFiles.ReadLabels(folder.Write("a.lab", text)), Throws.TypeOf<KaldiFormatException>());
    }

    [Test]
    public void Trees_give_each_triphone_the_states_that_HHEd_gave_it()
    {
        string[] names = File.ReadAllLines(TestPaths.Reference("htk/tying/monophones"));
        var phones = new SymbolTable(names.Prepend("<eps>").Select((name, id) => (name, id)));
        using FileStream packed = File.OpenRead(TestPaths.Reference("htk/tying/expected-states.tsv.gz"));
        using var text = new StreamReader(new GZipStream(packed, CompressionMode.Decompress));
        string[][] expected = [.. text.ReadToEnd().Split('\n').Select(line => line.Split('-', '+', '\t'))];
        expected = [.. expected.Where(fields => fields.Length == 6)];

        (DecisionTree tree, IReadOnlyList<string> states) =
            HtkFiles.ReadTrees(TestPaths.Reference("htk/tying/trees"), phones);

        bool Agrees(string[] fields) => Enumerable.Range(0, 3).All(state =>
            tree.TryGetPdf([phones[fields[0]], phones[fields[1]], phones[fields[2]]], state, out int pdf)
            && states[pdf] == fields[3 + state]);
        Assert.That(expected.Count(Agrees), Is.EqualTo(34 * 33 * 34));
    }

    [Test]
    public void Trees_are_written_as_by_the_command_in_any_culture()
    {
        using var folder = new TempFolder();
        string phones = folder.Write("phones.txt", "<eps> 0\nsil 1\na 2\n");
        string topology = folder.Write("topo", """
            <Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones>
            <State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
            </TopologyEntry> </Topology>
            """);
        string tree = folder.Write("tree", """
            ContextDependency 3 1 ToPdf SE 1 [ 1 ] { CE 0 SE 0 [ 1 ] { CE 1 SE 2 [ 2 ] { CE 2 CE 3 } } }
            EndContextDependency
            """);
        RunKlTree("kaldi-to-htk", "tree", phones, topology, tree, folder["htk"]);
        SymbolTable names = KaldiFiles.ReadSymbols(phones);
        CultureInfo.CurrentCulture = OddCulture();

        HtkFiles.WriteTrees(folder["trees"], KaldiFiles.ReadTree(tree), KaldiFiles.ReadTopology(topology), names);

        AssertSameBytes(folder["trees"], folder["htk/trees"]);
        Assert.That(File.ReadAllText(folder["trees"]), Does.Contain(" -1 "));
    }
}
