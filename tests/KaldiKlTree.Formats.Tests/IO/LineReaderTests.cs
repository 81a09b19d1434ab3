using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.IO;

internal sealed class LineReaderTests
{
    [Test]
    public void Lines_keep_their_numbers_whatever_ends_them([Values("\n", "\r\n", "\r")] string end)
    {
        using LineReader lines = Lines($"a{end}{end} \t{end}\tb  c {end}d");
        List<string> read = [];
        while (lines.TryReadFields(out string[]? fields))
            read.Add($"{lines.LineNumber}:{string.Join('+', fields)}");

        Assert.That(read, Is.EqualTo(new[] { "1:a", "4:b+c", "5:d" }));
    }

    [Test]
    public void Only_ascii_white_space_divides_fields() =>
        Assert.That(LineReader.Split("a\u00A0b\u3000c d"), Has.Length.EqualTo(2));

    [Test]
    public void A_line_may_be_as_long_as_the_limit_and_no_longer()
    {
        using LineReader lines = Lines($"{new string('a', Limits.LineBytes)}\n{new string('a', Limits.LineBytes + 1)}");

        Assert.That(lines.TryReadLine(out string? line) ? line.Length : 0, Is.EqualTo(Limits.LineBytes));
        Assert.That(Refusal(() => lines.TryReadLine(out _)), Does.StartWith("file: line 2: the line is longer"));
    }

    [Test]
    public void Utf16_without_a_mark_is_refused_by_name() =>
        Assert.That(Refusal(() => Lines("1\0 \02\0\n\0").TryReadLine(out _)), Does.Contain("UTF-16"));

    [TestCase("prompts/ali/tree", "a tree")]
    [TestCase("prompts/ali/final.mdl", "a model")]
    [TestCase("prompts/ali/ali.1.gz", "an archive of alignments or sparse posteriors")]
    [TestCase("prompts/lang/topo", "a topology")]
    [TestCase("prompts/lang/phones.txt", "a symbol table")]
    [TestCase("prompts/lang/phones/roots.int", "a roots file")]
    [TestCase("prompts/lang/phones/sets.int", "lines of numbers, such as phone sets")]
    [TestCase("prompts/expected/tri.qst", "compiled questions")]
    [TestCase("samples/kaldi-stats/stats.bin", "tree statistics")]
    [TestCase("formats/ali.txt", "an archive of alignments or sparse posteriors")]
    [TestCase("formats/cm2.ark", "an archive of matrices")]
    [TestCase("formats/text.ark", "an archive of matrices")]
    [TestCase("formats/ranges.scp", "an scp file")]
    [TestCase("formats/codebook.dubm", "a diagonal GMM")]
    public void A_file_is_known_by_its_start(string path, string expected)
    {
        using var reader = new ByteReader(Input.OpenFile(TestPaths.TestData(path)), path);
        reader.Peek(100);

        Assert.That(reader.Kind.Description, Is.EqualTo(expected));
    }
}
