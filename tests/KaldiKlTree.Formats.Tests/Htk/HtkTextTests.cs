using System.Text;
using CsCheck;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Tests.Htk;

internal sealed class HtkTextTests
{
    /// <summary>A sample of each format, and a reader that spells out what it found.</summary>
    private static readonly Dictionary<string, (string Sample, Func<byte[], IEnumerable<object>> Read)> Formats = new()
    {
        ["script"] = (HtkSamples.Script, bytes => QuestionScriptReader.Read(Lines(bytes)).Select(Spell)),
        ["trees"] = (HtkSamples.Trees, bytes => TreesFileReader.Read(Lines(bytes)).Trees.Select(Spell)),
        ["labels"] = (HtkSamples.Labels, bytes => new LabelReader(_ => { }).Read(Lines(bytes)).Select(Spell)),
        ["models"] =
            (HtkSamples.Models, bytes => ModelSetReader.Read(new MemoryStream(bytes), "f").Models.Select(Spell)),
        ["list"] = (HtkSamples.Phones, bytes => TiedListFile.Read(Lines(bytes)).Select(entry => entry.Logical)),
        ["stats"] = (HtkSamples.Occupancies, bytes => OccupancyReader.Read(Lines(bytes)).Select(Spell)),
        ["scp"] = ("d/a.mfc\nb.x=d/a.mfc[3,4]\n", bytes => FeatureScriptReader.Read(Lines(bytes), Locate)),
    };

    private static IEnumerable<string> FormatNames => Formats.Keys;

    [TestCaseSource(nameof(FormatNames))]
    public void A_file_reads_the_same_however_it_was_saved(string format)
    {
        (string text, var read) = Formats[format];
        byte[][] variants =
        [
            Encoding.UTF8.GetBytes(text.Replace("\n", " \t\r\n\r\n")),
            Encoding.UTF8.GetBytes($"\uFEFF{text.Replace(' ', '\t').TrimEnd()}"),
            Encoding.Unicode.GetBytes($"\uFEFF{text}"),
            Encoding.BigEndianUnicode.GetBytes($"\uFEFF{text}"),
        ];
        Assert.That(variants.Select(read), Is.All.EqualTo(Read(format, text)));
    }

    [TestCaseSource(nameof(FormatNames))]
    public void A_damaged_file_is_read_or_refused_with_its_name(string format)
    {
        byte[] whole = Encoding.UTF8.GetBytes(Formats[format].Sample);
        var random = new Random(1);
        for (int at = 0; at < whole.Length; at++)
        {
            byte[] flipped = [.. whole[..at], (byte)random.Next(256), .. whole[(at + 1)..]];
            foreach (byte[] damaged in (byte[][])[whole[..at], flipped])
            {
                try
                {
                    _ = Formats[format].Read(damaged).ToArray();
                }
                catch (KlTreeException error)
                {
                    Assert.That(error.Message, Does.StartWith("f: "));
                }
            }
        }
    }

    [Test]
    public void The_questions_of_a_script_or_a_trees_file_are_found()
    {
        Assert.That(
            Read("script", HtkSamples.Script), Is.EqualTo(new[] { "L_Vowel a-* aa-*", "R_a *+a", "L_Exists *-*" }));
        Assert.That(Read("script", HtkSamples.Trees), Is.EqualTo(new[] { "L_Vowel aa-* a-*", "R_a *+a" }));
    }

    [Test]
    public void The_no_child_comes_first() => Assert.That(
        Read("trees", HtkSamples.Trees)[0], Is.EqualTo("a[2] L_Vowel? ST_a_1 : 1, R_a? ST_a_1 : ST_a_2"));

    [Test]
    public void Script_lines_have_keys_and_ranges() => Assert.That(
        Read("scp", Formats["scp"].Sample),
        Is.EqualTo(new FeatureEntry[] { new("a", "d/a.mfc", null), new("b", "d/a.mfc", new(3, 4)) }));

    [Test]
    public void Octal_escapes_are_bytes() =>
        Assert.That(Read("list", "\\311\\231\n\"\\351\"\n'a\\'b'\n"), Is.EqualTo(new[] { "ə", "\uDCE9", "a'b" }));

    [Test]
    public void Any_label_comes_back_from_an_MLF() => Property.Check(
        Gen.String[Gen.Char["a1.-e\"'\\/ə"], 1, 4].Array[1, 3],
        names =>
        {
            using var text = new StringWriter();
            Transcription written = new("key", [new HtkLabel(0, 3e12, names)]);
            MlfWriter.Write(text, [written]);
            return Read("labels", text.ToString()).SequenceEqual([Spell(written)]);
        },
        draws: 500);

    [Test]
    public void A_chain_of_100000_splits_is_written_and_read()
    {
        HtkQuestion question = new("q", ["a-*"]);
        HtkSplit[] splits =
            [.. Enumerable.Range(1, 100_000).Select(next => new HtkSplit(question, new(null, next), new("y")))];
        splits[^1] = splits[^1] with { No = new("n") };
        var tree = new HtkTree("a", 2, new(null), splits);
        using var text = new StringWriter();
        HtkScriptWriter.WriteTrees(text, new HtkForest([question], [tree]));
        Assert.That(Read("trees", text.ToString()), Is.EqualTo(new[] { Spell(tree) }));
    }

    [Test]
    public void Streams_stand_side_by_side_and_a_mixture_gives_its_moments() => Assert.That(
        Read("models", """
            ~o <STREAMINFO> 2 1 1 ~h "a" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 <NUMMIXES> 1 3 <SWEIGHTS> 2 1 1
            <STREAM> 1 <MEAN> 1 7 <VARIANCE> 1 2
            <STREAM> 2 <MIXTURE> 1 0.25 <MEAN> 1 4 <VARIANCE> 1 1 <MIXTURE> 3 0.75 <MEAN> 1 0 <VARIANCE> 1 1
            <TRANSP> 3 0 1 0 0 0.5 0.5 0 0 0 <ENDHMM>
            """),
        Is.EqualTo(new[] { "a 7 1 2 4" }));

    [TestCase("script", "QS a { a-* b-* }", "line 1: expected ',' or '}' after a pattern of question 'a'")]
    [TestCase("script", "QS a {a-*}\nQs b {b-*}", "line 2: expected QS or another HHEd command, found 'Qs'")]
    [TestCase("script", "QS a {a-*}\nSQ b {b-*}", "line 2: expected QS or another HHEd command, found 'SQ'")]
    [TestCase("script", "QS a {(a-*).state[2]}", "that name whole models")]
    [TestCase("script", "QS \"a {a-*}", "close or escape the quote")]
    [TestCase("script", "TB 1 x {(a\nQS a {a-*}", "the '}' that closes an item list")]
    [TestCase("script", "#!MLF!#\n", "found an HTK master label file")]
    [TestCase("trees", "QS q {a-*}\na\n\"m\"", "found 'a'; trees that tie whole models are not supported")]
    [TestCase("trees", "QS q {a-*}\na[2]\n{\n0 r \"m\" \"n\"\n}", "line 4: no QS line above defines the question 'r'")]
    [TestCase("trees", "QS q {a-*}\na[2]\n{\n0 q 0 \"n\"\n}", "node 0 is reached in two ways")]
    [TestCase("trees", "QS q {a-*}\na[2]\n{\n0 q -1 \"n\"\n}", "without a row for node -1")]
    [TestCase("trees", "QS q {*^m-*}\n{*}[2].stream[1]\n\"m\"", "heads a tree of HTS")]
    [TestCase("labels", "#!MLF!#\n\"*/a.lab\"\nsil\n.", "line 3: the label 'sil' has no start and end times")]
    [TestCase("labels", "#!MLF!#\n\"*/a.lab\"\n0 1 a\n\"*/b.lab\"\n.", "line 4: expected the line with a dot")]
    [TestCase("labels", "#!MLF!#\n\"*/a.lab\"\n0 1 a\n", "found the end of the file")]
    [TestCase("labels", "#!MLF!#\n\"*\" -> \"dir\"", "point to a folder with -> or => are not supported")]
    [TestCase("labels", "#!MLF!#\n\"*/a*.lab\"\n.", "a pattern that names one utterance")]
    [TestCase("labels", "#!MLF!#\n\"x/a.lab\"\n.\n\"y/a.rec\"\n.", "'x/a.lab' and 'y/a.rec' both have the key 'a'")]
    [TestCase("models", "~o <VECSIZE> 2 <FULLC>", "covariances (<FULLC>) are not supported")]
    [TestCase("models", "~s \"s\" <NUMMIXES> 2 <TMIX> m", "tied mixtures (<TMIX>) are not supported")]
    [TestCase("models", "~s \"s\"\n~m \"g\"", "key 's', line 2: the macro ~m \"g\" is not defined above")]
    [TestCase("models", "~o <VECSIZE> 2 ~s \"s\" <MEAN> 1 0 <VARIANCE> 1 1", "expected vectors of 2 values, found 1")]
    [TestCase("stats", "1 \"a\" 1 -3", "expected an occupancy from 0")]
    [TestCase("scp", "d/a b.mfc", "the key from 'd/a b.mfc' would be empty or hold white space")]
    [TestCase("scp", "d/a.mfc\nk=d/a.mfc[4,3]", "line 2: expected a last frame from 4")]
    [TestCase("scp", "utt feats.ark:12", "there is no file 'utt feats.ark:12'")]
    public void A_form_that_cannot_be_used_is_named(string format, string text, string message) => Assert.That(
        () => Read(format, text), Throws.InstanceOf<KlTreeException>().With.Message.Contains(message));

    private static object[] Read(string format, string text) => [.. Formats[format].Read(Encoding.UTF8.GetBytes(text))];

    private static LineReader Lines(byte[] bytes) => new(new MemoryStream(bytes), "f");

    private static string? Locate(string path) => path.StartsWith("d/", StringComparison.Ordinal) ? path : null;

    private static string Spell(HtkQuestion question) => $"{question.Name} {string.Join(' ', question.Patterns)}";

    private static string Spell(HtkBranch branch) => branch.Macro ?? $"{branch.Split}";

    private static string Spell(HtkTree tree) => $"{tree.Phone}[{tree.State}] "
        + string.Join(
            ", ", tree.Splits.Select(split => $"{split.Question.Name}? {Spell(split.Yes)} : {Spell(split.No)}"));

    private static string Spell(Transcription utterance) => $"{utterance.Key} "
        + string.Join(
            ", ", utterance.Labels.Select(label => $"{label.Start} {label.End} {string.Join(' ', label.Names)}"));

    private static string Spell(HtkModel model) => $"{model.Name} "
        + string.Join(
            ' ', model.States.SelectMany(state => state.Distribution.Mean.Concat(state.Distribution.Variance)));

    private static string Spell(HtkOccupancy line) => $"{line.Model} {string.Join(' ', line.Frames)}";
}
