using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;

namespace KaldiKlTree.Formats.Tests.Csv;

internal sealed class CsvTests
{
    private static readonly PhoneTable Names = new([("<eps>", 0), ("@", 1), ("a", 2)]);
    private static readonly Topology OneState = new([new([1, 2], PhoneHmm.LeftToRight(1))]);

    /// <summary>Pdf 0 follows phone 1, and pdf 1 anything else.</summary>
    private static readonly DecisionTree ByLeft =
        new(new ContextWindow(2, 1), new SplitNode(0, [1], new LeafNode(0), new LeafNode(1)));

    [TestCase("AA", "AA")]
    [TestCase("=1+1", "\"'=1+1\"")]
    [TestCase("+NOISE+", "\"'+NOISE+\"")]
    [TestCase("-", "\"'-\"")]
    [TestCase("a,\"b", "\"a,\"\"b\"")]
    public void Text_stays_text_and_numbers_stay_numbers(string text, string field)
    {
        string written = TextOf(output =>
        {
            using var table = CsvTableWriter.Csv(output, "a", "b", "c");
            table.Text(text).Integer(-1).Number(-0.1).EndRow();
        });

        Assert.That(written, Is.EqualTo($"a,b,c\n{field},-1,-0.1\n"));
    }

    [Test]
    public void Tied_states_cover_every_neighbour_and_the_edge() => Assert.That(
        TextOf(output => TiedStatesWriter.WriteAll(output, ByLeft, OneState, Names)),
        Is.EqualTo("""
            phone_0,phone_1,pdf_class,pdf_id,name
            0,1,0,1,<eps>-@
            0,2,0,1,<eps>-a
            1,1,0,0,"'@-@"
            1,2,0,0,"'@-a"
            2,1,0,1,a-@
            2,2,0,1,a-a

            """));

    [Test]
    public void Leaves_name_the_phones_that_can_use_them()
    {
        var sums = new GroupSums(new StatisticsLayout(StatisticsKind.Posterior, 1), groups: 2);
        sums.Extend(1, contexts: 3)[^1] = 40;

        Assert.That(
            TextOf(output => LeavesWriter.Write(output, sums, TransitionModel.Create(ByLeft, OneState), Names)),
            Is.EqualTo("pdf_id,frames,contexts,phones\n0,0,0,\"'@ a\"\n1,40,3,\"'@ a\"\n"));
    }

    [Test]
    public void Splits_are_separated_by_tabs() => Assert.That(
        TextOf(output => SplitsWriter.Write(output, [new Split(0, Leaf: 4, Key: -1, Question: 2, [0], 1.5, 10, 20)])),
        Is.EqualTo("leaf\tkey\tquestion\tgain\tyes_frames\tno_frames\n4\t-1\t2\t1.5\t10\t20\n"));

    private static string TextOf(Action<TextWriter> write)
    {
        using var output = new StringWriter();
        write(output);
        return output.ToString();
    }
}
