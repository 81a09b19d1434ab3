using System.Globalization;
using System.Text;

namespace KaldiKlTree.Cli.Tests.Robustness;

/// <summary>Every text sample of every parser, as editors and other systems save it.</summary>
internal sealed class SavedFileTests
{
    private static readonly Dictionary<string, Func<string, byte[]>> Ways = new()
    {
        ["CRLF"] = text => Utf8(text.ReplaceLineEndings("\r\n")),
        ["UTF-8 with a mark"] = text => Marked(Encoding.UTF8, text),
        ["UTF-16 and CRLF"] = text => Marked(Encoding.Unicode, text.ReplaceLineEndings("\r\n")),
        ["big-endian UTF-16"] = text => Marked(Encoding.BigEndianUnicode, text),
        ["tabs"] = text => Utf8(string.Join('\n', text.Split('\n').Select(WithTabs))),
        ["trailing spaces"] = text => Utf8(text.ReplaceLineEndings(" \t \n")),
        ["blank lines"] = text => Utf8($"\n{text.ReplaceLineEndings("\n \n")}\n\n"),
        ["no last newline"] = text => Utf8(text.TrimEnd()),
    };

    [TestCaseSource(typeof(Sample), nameof(Sample.Text))]
    public void A_file_reads_the_same_however_it_was_saved(Sample sample)
    {
        byte[] clean = sample.Parser.Run(sample.Bytes);
        string text = Encoding.UTF8.GetString(sample.Bytes);
        using (Assert.EnterMultipleScope())
        {
            foreach ((string way, Func<string, byte[]> save) in Ways)
                Assert.That(() => sample.Parser.Run(save(text)), Is.EqualTo(clean), way);
        }
    }

    [TestCaseSource(typeof(Sample), nameof(Sample.Text))]
    public void The_culture_of_a_program_that_uses_the_library_changes_nothing(Sample sample)
    {
        byte[] clean = sample.Parser.Run(sample.Bytes);
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat =
            new() { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "\u2212" };

        // NUnit restores the culture after each test.
        CultureInfo.CurrentCulture = culture;

        Assert.That(sample.Parser.Run(sample.Bytes), Is.EqualTo(clean));
    }

    // After an scp file's key, a space is part of a path or a command.
    private static string WithTabs(string line) => line.Contains('|') || line.Contains(".ark")
        ? string.Join('\t', line.Split(' ', 2))
        : line.Replace(' ', '\t');

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] Marked(Encoding encoding, string text) => [.. encoding.Preamble, .. encoding.GetBytes(text)];
}
