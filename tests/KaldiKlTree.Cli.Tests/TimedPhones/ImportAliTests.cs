using System.Text;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Tests.TimedPhones;

/// <summary>The lang directory has word positions, no stress, and phones of at least three frames.</summary>
internal sealed class ImportAliTests
{
    private TempFolder _folder = null!;

    private static string Grid => File.ReadAllText(TestPaths.TestData("samples/textgrid/long.txt"));

    [SetUp]
    public void MakeFolder() => _folder = new TempFolder();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void Kaldis_phones_come_back_from_a_shuffled_CTM_and_tie_takes_them()
    {
        string ctm = ExportKaldis();
        File.WriteAllLines(ctm, File.ReadAllLines(ctm).OrderDescending());
        Assert.That(Import(ctm).Succeeded().Error, Does.Contain("divided evenly").And.Contain("--realign"));
        Assert.That(Phones(_folder["ali"]), Is.EquivalentTo(Phones(Prompts("ali"))));

        string posteriors = $"ark:cat {Prompts("log-post/1.ark")} {Prompts("log-post/2.ark")}|";
        KlTree.Run("tie", Prompts("lang"), _folder["ali"], posteriors, _folder["out"]).Succeeded();
    }

    [Test]
    public void Realignment_keeps_the_phones_and_comes_closer_to_Kaldis_states()
    {
        string ctm = ExportKaldis();
        Import(ctm).Succeeded();
        int even = FramesInKaldisState();
        Import(ctm, $"--realign={Prompts("data")}").Succeeded();
        Assert.That(Phones(_folder["ali"]), Is.EquivalentTo(Phones(Prompts("ali"))));
        Assert.That(FramesInKaldisState(), Is.GreaterThan(even));
        Assert.That(Directory.GetDirectories(_folder["ali"]), Is.Empty);
    }

    [TestCase("u 1 0 .044 AA_B|u 1 .044 .044 B_I|u 1 .088 .044 K_E", "AA_B 4 B_I 5 K_E 4")]
    [TestCase("u 1 .1 .1 aa1|u 1 .2 .1 b|u 1 .4 .1 K .9", "SIL 10 AA_B 10 B_E 10 SIL 10 K_S 10")]
    [TestCase("u 1 0 .1 AA_B|u 1 .1 .01 B_I|u 1 .11 .03 K_E", "AA_B 8 B_I 3 K_E 3")]
    [TestCase("u 1 0 .1 AA_B|u 1 .11 .1 B_I|u 1 .2 .1 K_E", "AA_B 11 B_I 10 K_E 9")]
    [TestCase("u 1 .1 .1 sp|u 1 .3 .1 AA_S|u 1 .4 0 sp|u 1 .4 .1 spn", "SIL 30 AA_S 10 SIL 10")]
    public void Labels_become_whole_frames_of_the_langs_phones(string ctm, string phones)
    {
        Import(Ctm(ctm)).Succeeded();
        Assert.That(Phones(_folder["ali"]), Is.EqualTo([$"u {phones}"]));
    }

    [Test]
    public void TextGrids_give_word_positions_and_speakers_in_either_form()
    {
        string shortForm = File.ReadAllText(TestPaths.TestData("samples/textgrid/short.txt"));
        WriteGrid("a.TextGrid", Grid);
        WriteGrid("Bo B/b.textgrid", shortForm.Replace("Ann - ", ""));
        Import(_folder["grids"]).Succeeded();

        const string Expected = "SIL 10 HH_B 6 AY_E 14 AH_S 10 SIL 12";
        Assert.That(Phones(_folder["ali"]), Is.EqualTo([$"a {Expected}", $"b {Expected}"]));
        Assert.That(File.ReadAllText(_folder["ali/utt2spk"]), Is.EqualTo("a Ann\nb Bo_B\n"));
    }

    [Test]
    public void Alignments_get_the_length_of_their_features()
    {
        Import(WriteGrid("u.TextGrid", Grid), Frames(50)).Succeeded();
        Assert.That(Phones(_folder["ali"]).Single(), Does.EndWith("AH_S 10 SIL 10"));
        Import(Ctm("u 1 0 .3 AA_S"), Frames(50)).Succeeded();
        Assert.That(Phones(_folder["ali"]), Is.EqualTo(["u AA_S 30 SIL 20"]));
        Assert.That(Import(_folder["grids"], Frames(40)).Failed(), Does.Contain("--length-tolerance=12"));
    }

    [Test]
    public void A_steady_ratio_to_the_features_gives_the_frame_shift() => Assert.That(
        Import(ExportKaldis(), "--frame-shift=0.02", $"--frames={Prompts("data")}").Failed(),
        Does.Contain("give --frame-shift=0.01 "));

    [TestCase("u 1 0 .1 AA|u 1 .1 .1 B|u 1 .2 .1 QQ", "line 3: 'QQ' is not a phone")]
    [TestCase("u 1 0 .3 HELLO|u 1 .3 .4 WORLD", "seem to be words")]
    [TestCase("u 1 0 .2 AA|u 1 .1 .1 B", "line 2: a phone of 'u' starts at 0.1")]
    [TestCase("u 1 0 .1 AA|u 1 .1 .2 B|u 1 .2 .3 K", "holds end times")]
    [TestCase("u 1 0 80 AA|u 1 80 70 B", "look like milliseconds")]
    [TestCase("my u 1 0.0 0.1 AA", "must not hold spaces")]
    [TestCase("u A 0 .1 AA|u B 0 .1 AA", "each channel a key")]
    [TestCase("a 1 0 .1 QQ|b 1 0 .2 B|b 1 .1 .1 K|c 1 0 .2 B|c 1 .1 .1 K", @"2 of 3 utterances\)\. Also: .*'QQ'")]
    public void A_wrong_CTM_gets_one_error_with_the_costliest_cause_first(string ctm, string pattern)
    {
        Assert.That(Import(Ctm(ctm)).Failed(), Does.StartWith(_folder["in.ctm"]).And.Match(pattern));
        Assert.That(_folder["ali"], Does.Not.Exist);
    }

    [Test]
    public void Wrong_tiers_and_keys_are_named()
    {
        string grid = WriteGrid("a/u.TextGrid", Grid.Replace("\"a\"", "\"again\""));
        Assert.That(Import(grid, "--tier=words").Failed(), Does.Contain("seems to hold words"));
        Assert.That(Import(grid, "--tier=tones").Failed(), Does.Contain("only 'Ann - words', 'Ann - phones'"));
        Assert.That(Import(WriteGrid("u 2.TextGrid", Grid)).Failed(), Does.Contain("white space"));
        string twin = WriteGrid("b/u.TextGrid", Grid);
        Assert.That(Import(_folder["grids"]).Failed(), Does.Contain($"{grid} and {twin} both have the key 'u'"));
    }

    [Test]
    public void Old_archives_are_removed_and_a_trained_model_is_kept()
    {
        Directory.CreateDirectory(_folder["ali"]);
        string old = _folder.Write("ali/ali.2.gz", "old");
        Import(Ctm("u 1 0 .1 AA_S")).Succeeded();
        Assert.That(old, Does.Not.Exist);
        File.AppendAllText(_folder["ali/final.mdl"], "<DIMENSION>");
        Assert.That(Import(_folder["in.ctm"]).Failed(), Does.Contain("may be a trained one"));
    }

    [Test]
    public void The_HTK_command_names_what_it_was_given()
    {
        string Refusal(string labels) =>
            KlTree.Run("htk-to-kaldi", "ali-dir", Prompts("lang"), labels, _folder["ali"]).Failed();
        Assert.That(Refusal(Ctm("0001 1 0.00 0.10 SIL")), Does.Contain("a CTM; use kltree import-ali"));
        Assert.That(Refusal(WriteGrid("u.TextGrid", Grid)), Does.Contain("TextGrid; use kltree import-ali"));
        Assert.That(Refusal(_folder["grids"]), Does.Contain("TextGrids; use kltree import-ali"));
        Assert.That(Refusal(_folder.Write("u.lab", "0.0 0.3 SIL\n")), Does.Contain("look like seconds"));
    }

    private static string Prompts(string path) => TestPaths.Corpus("prompts", path);

    private static IEnumerable<(string Key, TransitionModel Model, int[] Ids)> Alignments(string path)
    {
        var directory = new AlignmentDirectory(path, IoOptions.Default);
        foreach (int job in directory.Jobs)
        {
            using var table = TableReader.Open(directory.TableOf(job), IoOptions.Default);
            for (var record = new IntegerVectorRecord(); table.TryRead(record, out string? key);)
                yield return (key, directory.Model, record.Values.ToArray());
        }
    }

    /// <summary>For each utterance, its key and then each phone with its frames.</summary>
    private static List<string> Phones(string path)
    {
        PhoneTable names = new LangDirectory(Prompts("lang"), IoOptions.Default).Phones;
        List<string> lines = [];
        foreach ((string key, TransitionModel model, int[] ids) in Alignments(path))
        {
            List<PhoneSegment> phones = [];
            Assert.That(Alignment.SplitIntoPhones(model, ids, phones), key);
            lines.Add(key + string.Concat(phones.Select(phone => $" {names.NameOf(phone.Phone)} {phone.Length}")));
        }

        return lines;
    }

    private int FramesInKaldisState()
    {
        static IEnumerable<int> States(string path) => Alignments(path).OrderBy(one => one.Key, ByteText.Comparer)
            .SelectMany(one => one.Ids.Select(id => one.Model[id].HmmState));
        return States(Prompts("ali")).Zip(States(_folder["ali"])).Count(pair => pair.First == pair.Second);
    }

    private string ExportKaldis()
    {
        string archives = $"ark:gunzip -c {Prompts("ali/ali.1.gz")} {Prompts("ali/ali.2.gz")}|";
        KlTree.Run("ali-to-phones", "--ctm-output", Prompts("ali/final.mdl"), archives, _folder["in.ctm"]).Succeeded();
        return _folder["in.ctm"];
    }

    private RunResult Import(string labels, params string[] options) =>
        KlTree.Run(["import-ali", .. options, Prompts("lang"), labels, _folder["ali"]]);

    private string Ctm(string lines) => _folder.Write("in.ctm", lines.Replace('|', '\n'));

    private string Frames(int count) =>
        "--frames=ark:" + _folder.Write("feats.ark", $"u [\n{string.Join('\n', Enumerable.Range(0, count))} ]\n");

    private string WriteGrid(string name, string text)
    {
        string path = _folder[$"grids/{name}"];
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text, Encoding.BigEndianUnicode);
        return path;
    }
}
