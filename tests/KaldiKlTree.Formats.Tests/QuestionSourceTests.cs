using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Tests;

internal sealed class QuestionSourceTests
{
    private static readonly PhoneTable Names = HtkPhoneSet.NamesIn(["SH", "AH0_B", "AH1_B", "AH1_E"]);

    [TestCase("2 3\n", new[] { 2, 3 })]
    [TestCase("SH AH1_E\n", new[] { 1, 4 })]
    [TestCase("AH\n", new[] { 2, 3, 4 })]
    [TestCase("AH1\n", new[] { 3, 4 })]
    [TestCase("AH_B\n", new[] { 2, 3 })]
    [TestCase("SH\nQS q { SH-*, AH0-* }\n", new[] { 1, 2 })]
    public void The_content_tells_the_form_in_any_encoding(string text, int[] leftQuestion)
    {
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode])
            Assert.That(Load(encoding.GetBytes($"\uFEFF{text}")).Keys[1].Sets, Is.EqualTo(new[] { leftQuestion }));
    }

    [Test]
    public void Compiled_questions_are_taken_as_they_are([Values] bool binary)
    {
        using var file = new MemoryStream();
        KaldiWriter.WriteObject(file, binary, writer => QuestionsWriter.Write(writer, new([new(2, [[1, 3]], 5)])));
        KeyQuestions key = Load(file.ToArray()).Keys.Single();
        Assert.That((key.Key, key.Sets.Single(), key.RefineIterations), Is.EqualTo((2, new[] { 1, 3 }, 5)));
    }

    [Test]
    public void The_word_arpabet_needs_no_file() => Assert.That(
        Load([], "arpabet").Keys.Skip(1).Select(key => key.Sets), Has.Exactly(3).Some.EqualTo(new[] { 2, 3, 4 }));

    [TestCase("", "found an empty file")]
    [TestCase("AH\nZZ\n", "line 2: the phone 'ZZ' is not in phones.txt")]
    [TestCase("ContextDependency 3 1 ToPdf", "found a tree")]
    public void Anything_else_is_named(string text, string message) => Assert.That(
        () => Load(Encoding.UTF8.GetBytes(text)), Throws.InstanceOf<KlTreeException>().With.Message.Contains(message));

    private static QuestionSet Load(byte[] input, string source = "-") => QuestionSource.Load(
        source,
        new IoOptions { StandardInput = new MemoryStream(input) },
        Names,
        HtkPhoneSet.LeftToRight(Names, 3),
        ContextWindow.Triphone);
}
