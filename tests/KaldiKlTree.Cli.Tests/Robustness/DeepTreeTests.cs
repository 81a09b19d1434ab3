using System.Text;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Tests.Robustness;

/// <summary>A tree that is one chain of splits, far deeper than any stack.</summary>
internal sealed class DeepTreeTests
{
    private const int Depth = 100_000;

    private static readonly string Phones = TestPaths.TestData("samples/phones/phones.txt");
    private static readonly string Topology = TestPaths.TestData("samples/topology/plain.txt");

    private TempFolder _folder = null!;

    private string Tree => _folder["tree"];

    // Each split sends a left phone 3 to pdf 0. All other contexts pass every split, down to a leaf for each state.
    [OneTimeSetUp]
    public void WriteTree()
    {
        _folder = new TempFolder();
        _folder.Write("tree", new StringBuilder("ContextDependency 3 1 ToPdf ")
            .Insert(28, "SE 0 [ 3 ]\n{ CE 0 ", Depth)
            .Append("TE 1 4 ( NULL CE 0 TE -1 2 ( CE 1 CE 2 ) \nTE -1 2 ( CE 3 CE 4 ) \n) \n")
            .AppendJoin("", Enumerable.Repeat("} \n", Depth))
            .Append("EndContextDependency ")
            .ToString());
    }

    [OneTimeTearDown]
    public void DeleteTree() => _folder.Dispose();

    [Test]
    public void It_is_read_and_written()
    {
        byte[] binary = KlTree.Run("copy-tree", Tree, "-").Succeeded().OutputBytes;
        string text = KlTree.RunWithInput(binary, "copy-tree", "--binary=false", "-", "-").Succeeded().Output;

        Assert.That(text, Is.EqualTo(File.ReadAllText(Tree)));
    }

    [Test]
    public void It_is_queried_and_renumbered()
    {
        DecisionTree tree = TreeReader.Read(Tree, IoOptions.Default).Renumber(pdf => pdf + 10);

        Assert.That(tree.TryGetPdf([1, 3, 2], 1, out int pdf) ? pdf : -1, Is.EqualTo(14));
    }

    [Test]
    public void Its_states_are_listed() =>
        Assert.That(
            KlTree.Run("tied-states", Phones, Topology, Tree, "-").Succeeded().Output,
            Does.Contain("\n1,3,2,1,4,"));

    [Test]
    public void It_is_drawn() =>
        Assert.That(
            KlTree.Run("draw-tree", Phones, Tree).Succeeded().Output.AsSpan().Count("->"),
            Is.GreaterThan(2 * Depth));

    [Test]
    public void Alignments_are_converted_to_it()
    {
        (string old, string model) = (TestPaths.TestData("samples/model/plain.bin"), _folder["model"]);
        KlTree.Run("make-transition-model", Tree, Topology, model).Succeeded();
        string alignments = $"ark:{TestPaths.TestData("samples/integers/ali.bin")}";
        byte[] converted = KlTree.Run("convert-ali", old, model, Tree, alignments, "ark:-").Succeeded().OutputBytes;

        Assert.That(
            KlTree.RunWithInput(converted, "ali-to-pdf", model, "ark:-", "ark,t:-").Succeeded().Output,
            Is.EqualTo("one 0 0 1 1 2 3 4 4 \ntwo 3 3 4 0 0 0 0 0 \n"));
    }
}
