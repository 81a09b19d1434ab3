using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.Kaldi;

internal sealed class PhoneFileTests
{
    private static readonly PhoneTable Names = new([("<eps>", 0), ("a", 1), ("9", 2), ("b", 9)]);

    [Test]
    public void Roots_by_name_are_kaldis_roots_by_number()
    {
        PhoneTable names = PhoneTableFile.Read(Lang("phones.txt"), IoOptions.Default);
        using var written = new StringWriter { NewLine = "\n" };
        RootsFile.Write(written, RootsFile.Read(Lang("phones/roots.txt"), IoOptions.Default, names));

        Assert.That(Words(written.ToString()), Is.EqualTo(Words(File.ReadAllText(Lang("phones/roots.int")))));
    }

    [Test]
    public void Sets_by_name_are_kaldis_sets_by_number() => Assert.That(
        PhoneSetsFile.Read(
            Lang("phones/sets.txt"), IoOptions.Default, PhoneTableFile.Read(Lang("phones.txt"), IoOptions.Default)),
        Is.EqualTo(PhoneSetsFile.Read(Lang("phones/sets.int"), IoOptions.Default)));

    [TestCase("9\n1", 9)]
    [TestCase("9\na", 2)]
    public void A_digit_is_a_name_only_in_a_file_of_names(string text, int first) =>
        Assert.That(PhoneSetsFile.Read(Lines(text), Names)[0], Is.EqualTo(new[] { first }));

    [Test]
    public void Names_in_a_legacy_encoding_match_byte_for_byte()
    {
        PhoneTable names = PhoneTableFile.Read(Lines(ByteText.Decode([0xE9, 32, 49, 10, 0xE8, 32, 50])));

        Assert.That(PhoneSetsFile.Read(Lines(ByteText.Decode([0xE8])), names)[0], Is.EqualTo(new[] { 2 }));
    }

    [Test]
    public void Names_without_a_table_are_told_that_numbers_are_wanted() =>
        Assert.That(Refusal(() => RootsFile.Read(Lines("shared split a"))), Does.Contain("numbers are wanted"));

    [TestCase("shared split 1\nshard split 2", "line 2: expected 'shared' or 'not-shared', found 'shard'")]
    [TestCase("shared not_split 1", "line 1: expected 'split' or 'not-split', found 'not_split'")]
    [TestCase("shared split", "line 1: expected phones, found none")]
    [TestCase("shared split 0", "line 1: expected a phone from 1 to")]
    [TestCase("shared split a\n\nshared split b a", "line 3: phone a (1) is already in line 1")]
    [TestCase("shared split a c", "line 1: the phone 'c' is not in phones.txt")]
    [TestCase("<Topology>", "found a topology; check the order of the arguments")]
    [TestCase("", "found an empty file")]
    public void Broken_roots_are_refused(string text, string expected) =>
        Assert.That(Refusal(() => RootsFile.Read(Lines(text), Names)), Does.Contain(expected));

    [TestCase("1 2 1", "line 1: phone 1 is listed twice")]
    [TestCase("shared split 1", "found a roots file")]
    public void Broken_sets_are_refused(string text, string expected) =>
        Assert.That(Refusal(() => PhoneSetsFile.Read(Lines(text))), Does.Contain(expected));

    [TestCase("a 1\nb 1", "line 2: the number 1 already belongs to the phone 'a'")]
    [TestCase("a 1\na 2", "line 2: the phone 'a' already has the number 1")]
    [TestCase("<eps> 0\na", "line 2: expected a name and a number, found 'a'")]
    public void A_broken_symbol_table_is_refused(string text, string expected) =>
        Assert.That(Refusal(() => PhoneTableFile.Read(Lines(text))), Does.Contain(expected));

    [Test]
    public void A_phone_map_marks_the_phones_that_it_lacks() =>
        Assert.That(PhoneMapFile.Read(Lines("3 1\n1 2")), Is.EqualTo(new[] { -1, 2, -1, 1 }));

    [TestCase("1 1\n1 2", "line 2: phone 1 is mapped twice")]
    [TestCase("1 2 3", "found 3 fields")]
    public void A_broken_phone_map_is_refused(string text, string expected) =>
        Assert.That(Refusal(() => PhoneMapFile.Read(Lines(text))), Does.Contain(expected));

    [TestCase("3:1:2\r\n", new[] { 1, 2, 3 })]
    [TestCase("\n", new int[0])]
    public void A_colon_list_is_a_set(string text, int[] expected) =>
        Assert.That(ColonList.Read(Lines(text)), Is.EqualTo(expected));

    private static string Lang(string path) => TestPaths.TestData($"prompts/lang/{path}");

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
}
