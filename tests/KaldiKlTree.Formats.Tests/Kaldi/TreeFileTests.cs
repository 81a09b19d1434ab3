using CsCheck;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.Kaldi;

internal sealed class TreeFileTests
{
    private const string Start = "ContextDependency 3 1 ToPdf ";

    private static readonly Gen<int[]> Set = Gen.Int[0, 9].Array[0, 5].Select(set => set.Distinct().Order().ToArray());

    [TestCase("prompts/ali/tree", true)]
    [TestCase("prompts/expected/recipe.tree", true)]
    [TestCase("prompts/expected/chain.tree", true)]
    [TestCase("prompts/expected/text.tree", false)]
    public void Kaldis_trees_are_written_back_byte_for_byte(string path, bool binary)
    {
        DecisionTree tree = TreeReader.Read(TestPaths.TestData(path), IoOptions.Default);

        Assert.That(Write(tree, binary), Is.EqualTo(File.ReadAllBytes(TestPaths.TestData(path))));
    }

    [TestCase("prompts/expected/tri.qst", "prompts/expected/tri.qst", true)]
    [TestCase("samples/questions/questions.txt", "samples/questions/questions.bin", true)]
    [TestCase("samples/questions/questions.bin", "samples/questions/questions.txt", false)]
    public void Questions_are_written_as_kaldi_writes_them(string input, string expected, bool binary)
    {
        QuestionSet questions = QuestionsReader.Read(TestPaths.TestData(input), IoOptions.Default);

        Assert.That(
            Written(binary, writer => QuestionsWriter.Write(writer, questions)),
            Is.EqualTo(File.ReadAllBytes(TestPaths.TestData(expected))));
    }

    [Test]
    public void Any_tree_survives_text_and_binary()
    {
        Gen<TreeNode> leaf = Gen.Int[0, 99].Select(TreeNode (pdf) => new LeafNode(pdf));
        Gen<TreeNode> nodes = Gen.Recursive<TreeNode>((depth, node) => depth > 4 ? leaf : Gen.OneOf(
            leaf,
            Gen.Select(Gen.Int[-1, 2], Set, node, node,
                TreeNode (key, set, yes, no) => new SplitNode(key, set, yes, no)),
            Gen.Select(Gen.Int[-1, 2], node.Null().Array[0, 3], TreeNode (key, table) => new TableNode(key, table))));

        Property.Check(nodes, top =>
        {
            var tree = new DecisionTree(ContextWindow.Triphone, top);
            DecisionTree copy = TreeReader.Read(Reader(Write(TreeReader.Read(Reader(Write(tree, false))), true)));
            return Enumerable.Range(0, 625).Select(n => new[] { n % 5, n / 5 % 5, n / 25 % 5, n / 125 })
                .All(context => copy.PdfOf(context) == tree.PdfOf(context));
        });
    }

    [Test]
    public void Any_questions_survive_either_form([Values] bool binary) => Property.Check(Set.Array[0, 6], sets =>
    {
        var questions = new QuestionSet([new KeyQuestions(1, sets, 3)]);
        KeyQuestions copy =
            QuestionsReader.Read(Reader(Written(binary, w => QuestionsWriter.Write(w, questions)))).Keys[0];
        return copy is { Key: 1, RefineIterations: 3 }
            && copy.Sets.Select(set => string.Join(' ', set)).SequenceEqual(sets.Select(set => string.Join(' ', set)));
    });

    [Test]
    public void The_length_map_of_an_old_tree_is_passed_over() => Assert.That(
        TreeReader.Read(Reader("ContextDependency 1 0 ToLength CE 3 ToPdf CE 6 EndContextDependency")).PdfCount,
        Is.EqualTo(7));

    [TestCase("SE 1 [ 2 ] { NULL CE 0 }", "line 1: expected a node of the tree ('CE', 'SE' or 'TE'), found 'NULL'")]
    [TestCase("SE 3 [ 2 ] { CE 1 CE 0 }", "expected a key from -1 to 2, found 3")]
    [TestCase("TE 1 2 (\nCE 0 CE 1 CE 2 )", "line 2: expected ')', found 'CE'")]
    [TestCase("CE -1", "expected a pdf id from 0 to")]
    [TestCase("SE 1 [ 2 ] { CE 1", "found the end of the data; the file is cut off")]
    public void A_broken_tree_is_refused(string body, string expected) =>
        Assert.That(Refusal(() => TreeReader.Read(Reader(Start + body))), Does.Contain(expected));

    [Test]
    public void A_tree_deeper_than_the_limit_is_refused()
    {
        string chain = Start + string.Concat(Enumerable.Repeat("TE 0 1 ( ", Limits.TreeDepth + 1));

        Assert.That(Refusal(() => TreeReader.Read(Reader(chain))), Does.Contain("deeper than the limit"));
    }

    [Test]
    public void A_codebook_reads_the_same_from_binary_and_text()
    {
        Codebook binary = CodebookReader.Read(TestPaths.TestData("formats/codebook.dubm"), IoOptions.Default);
        Codebook text = CodebookReader.Read(TestPaths.TestData("formats/codebook.txt"), IoOptions.Default);

        Assert.That(binary.Weights.Sum(), Is.EqualTo(1).Within(1e-5));
        Assert.That(binary.MeansOverVariances, Is.EqualTo(text.MeansOverVariances).Within(1e-4).Percent);
        Assert.That(binary.InverseVariances, Is.EqualTo(text.InverseVariances).Within(1e-4).Percent);
    }

    [TestCase("[ 1 ]", "[ 0 ]", "expected positive inverse variances, found 0")]
    [TestCase("[ 0.5 0.5 ]", "[ 1 ]", "found 2 weights, 1 by 1 means")]
    public void A_broken_codebook_is_refused(string weights, string variances, string expected) => Assert.That(
        Refusal(() => CodebookReader.Read(
            Reader($"<DiagGMM> <WEIGHTS> {weights} <MEANS_INVVARS> [ 1 ] <INV_VARS> {variances} </DiagGMM>"))),
        Does.Contain(expected));

    private static byte[] Write(DecisionTree tree, bool binary) =>
        Written(binary, writer => TreeWriter.Write(writer, tree));
}
