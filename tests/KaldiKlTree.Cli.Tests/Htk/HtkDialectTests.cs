using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Tests.Htk;

/// <summary>The files of Windows, CNTK, TIMIT, HTS and Merlin, and what else HHEd accepts.</summary>
internal sealed class HtkDialectTests : HtkTest
{
    private const string TwoPhones = "0 1 s2 a|1 2 s3|2 3 s2 \"6\"|3 4 s3";

    [TestCase("0 1 s2 a|1 2 s3|2 3 s2 6|3 4 s3")]
    [TestCase("0 1 s2 a 7|1 2 s3|2 3 s2 6 1.5|3 4 s3")]
    [TestCase("0 1 s2 3.5 a 2.5 7|1 2 s3 -1.0|2 3 s2 4.0 6 1.0 6|3 4 s3 0.0")]
    [TestCase("0 1 s2 0 a 0|1 2 s3 0|2 3 s2 0 6 0|3 4 s3 0")]
    [TestCase("0 1 a[2] -1 a -3 W|1 2 a[3] -1|2 3 6_s2_7 -1 a-6+a -3|3 4 6_s3_12 -1")]
    [TestCase("0 1 a_s2 a a|1 2 a_s3|2 3 6_s2 6 6|3 4 6_s3")]
    [TestCase("0 1 ST_a_2_1|1 2 ST_a_3_14|2 3 6_s21|3 4 6_s312")]
    [TestCase("0 1 ST_017 a|1 2 ST_003|2 3 ST_100 6|3 4 ST_003")]
    [TestCase("0 1 a[2] a|1 2 a[3]|2 3 a_s3_1 6|3 4 shared")]
    [TestCase("0 1 a[2] 6|1 2 a[3]|2 3 6[2] a|3 4 6[3]")]
    [TestCase("0 2 x^x-a+6=x@1_2/A:0+0+1/J:3+2-1|2 4 x~a-6+x=x:2_1/A/0_0_0")]
    [TestCase(
        "0 1 x^x-a+6=x@1+2[2] x^x-a+6=x@1+2|1 2 x^x-a+6=x@1+2[3]|"
        + "2 3 x^a-6+x=x@2+1[2] x^a-6+x=x@2+1|3 4 x^a-6+x=x@2+1[3]")]
    public void These_labels_all_give_the_same_states(string labels)
    {
        MakeLang("--num-states=2", Folder.Write("list", "a\n6\n"));
        Assert.That(RoundTrip(Folder.Write("u.lab", labels.Replace('|', '\n')), "--period=1"), Is.EqualTo(TwoPhones));
    }

    [Test]
    public void A_topology_from_labels_allows_their_skips_and_returns()
    {
        const string States = "0 1 s2 sil|1 2 s4|2 4 s3|4 5 s2|5 6 s4|6 7 s2 sp|7 8 s2 a|8 9 s3";
        string labels = Folder.Write("u.lab", States.Replace('|', '\n'));
        MakeLang($"--labels={labels}", "--period=1", Folder.Write("list", "sil\nsp\na\nunseen\n"));
        Assert.That(RoundTrip(labels, "--period=1"), Is.EqualTo(States));

        // State 2 of sil went to state 4 twice, and its self-loop and its step to state 3 count once each.
        var topology = TopologyReader.Read(Topo, IoOptions.Default);
        Assert.That(topology.Phones.Select(phone => topology[phone].FinalState), Is.EqualTo(new[] { 3, 1, 2, 3 }));
        Assert.That(
            topology[1].States[0].Transitions.Select(step => step.Probability), Is.EqualTo(new[] { 0.25, 0.25, 0.5 }));
    }

    [TestCase("--period=100000")]
    [TestCase("--period=160")]
    public void TIMIT_counts_samples_and_has_short_phones_and_one_with_a_hyphen(string period)
    {
        Directory.CreateDirectory(Folder["timit/DR1/FCJF0"]);
        Folder.Write("timit/DR1/FCJF0/SA1.PHN", "0 470 h#\r\n470 650 ax-h\r\n650 960 ax\r\n");
        string[] options = [period, "--key-folders=1"];
        string list = Folder.Write("list", "h#\nax\nax-h\n");
        RunResult lang = ToKaldi(["lang", $"--labels={Folder["timit"]}", .. options, list, Folder["lang"]]);
        Assert.That(lang.Succeeded().Warnings, Has.One.Contains("ax-h: each is taken as one phone"));
        Assert.That(
            RoundTrip(Folder["timit"], options), Is.EqualTo("0 1 s2 h#|1 2 s3|2 3 s4|3 4 s2 ax-h|4 5 s2 ax|5 6 s3"));
        Assert.That(Fields(Folder["mlf"]).ElementAt(1), Is.EqualTo(new[] { "\"*/FCJF0_SA1.lab\"" }));
    }

    [Test]
    public void Times_in_another_unit_are_named_as_such()
    {
        MakeLang(Folder.Write("list", "a\n"));
        Assert.That(
            ToKaldi("ali-dir", Folder["lang"], Folder.Write("u.lab", "0 3200 a"), Folder["ali"]).Failed(),
            Does.Contain("line 1: the labels end at 3200").And.Contain("--period=160"));
    }

    [TestCase(@".\data\s1\u.htk", 0, "u")]
    [TestCase(@"Data\\S1\U.HTK", 0, "U")]
    [TestCase(@"data/s1\u.htk", 1, "s1_u")]
    [TestCase(@"""C:\My Files\project\data\s1\u.htk""", 2, "data_s1_u")]
    [TestCase(@"spk\name.mfc=data\s1\u.htk[0,0]", 1, "spk_name")]
    public void A_path_from_Windows_is_found(string line, int folders, string key)
    {
        ToHtk("feats", $"ark:{Folder.Write("in", "u [\n 1 2 ]\n")}", Folder["data/s1"]).Succeeded();
        ToKaldi("feats", $"--key-folders={folders}", Folder.Write("scp", $"{line}\r\n"), $"ark:{Folder["out"]}")
            .Succeeded();
        Assert.That(Matrices(Folder["out"]), Is.EqualTo(new Dictionary<string, float[]> { [key] = [1, 2] }));
    }

    [Test]
    public void A_file_of_the_same_name_in_another_folder_is_not_taken()
    {
        ToHtk("feats", $"ark:{Folder.Write("in", "u [\n 1 2 ]\n")}", Folder.Root).Succeeded();
        Assert.That(
            ToKaldi("feats", Folder.Write("scp", @"C:\data\s1\u.htk"), $"ark:{Folder["out"]}").Failed(),
            Does.Contain("line 1: there is no file"));
    }

    [TestCase("--key-folders=0", @"s1\u.lab", "keep their folders with --key-folders=1")]
    [TestCase("--key-folders=1", "*/u.lab", "line 2: '*/u.lab' does not name the folders")]
    public void Keys_that_cannot_be_told_apart_are_refused(string option, string pattern, string message)
    {
        MakeLang(Folder.Write("list", "a\n"));
        string mlf = Folder.Write("mlf", $"#!MLF!#\n\"{pattern}\"\n0 300000 a\n.\n\"s2/u.lab\"\n0 300000 a\n.\n");
        Assert.That(ToKaldi("ali-dir", option, Folder["lang"], mlf, Folder["ali"]).Failed(), Does.Contain(message));
    }

    [TestCase(
        """QS "LL" {a^*}|QS "L" {*^m-*,*^n-*}|QS "C" {*-a+*}|QS "R" {*+n=*}|QS "RR" {*=m@*}|QS "Syl" {*/A:1_*}""")]
    [TestCase("""QS "LL" {a~}|QS "L" {~m-,~n-}|QS "C" {-a+}|QS "R" {+n=}|QS "RR" {=m:}|CQS "Syl" {@(\d+)_}""")]
    public void Full_context_questions_are_kept_where_they_ask_about_phones(string script)
    {
        MakeLang(Folder.Write("list", "a\nm\nn\n"));
        Folder.Write("hed", script.Replace('|', '\n'));
        Assert.That(Compile("--context-width=5", "--central-position=2").Sets, Is.EqualTo("1|2 3|1|3|2"));

        (string sets, RunResult run) = Compile();
        Assert.That(sets, Is.EqualTo("2 3|1|3"));
        Assert.That(
            run.Warnings,
            Has.One.Contains("1 of 6 questions are full-context").And.One.Contains("lacks and are left out: LL, RR"));
    }

    [Test]
    public void The_arguments_of_other_commands_may_stand_on_later_lines()
    {
        MakeLang(Folder.Write("list", "a\nt_h\n"));
        Folder.Write("hed", "RO 100 stats\nTB\n350\nST_a\n{a.state[2]}\nAU\nfulllist\nTR 0 QS L\n{t_h-*}\nST\ntrees\n");
        Assert.That(Compile().Sets, Is.EqualTo("2||"));

        MakeLang("--word-internal", Folder["list"]);
        Assert.That(Compile().Sets, Does.StartWith("5 7,"));
    }

    [Test]
    public void Of_two_trees_for_a_state_the_first_is_used()
    {
        MakeLang(Folder.Write("list", "a\n"));
        string trees = Folder.Write("trees", "QS q {a-*}\na[2]\n\"first\"\na[2]\n\"second\"\n");
        ToKaldi("tree", $"--states={Folder["states"]}", Phones, trees, Folder["tree"]).Succeeded();
        Assert.That(File.ReadLines(Folder["states"]).Skip(1), Is.EqualTo(new[] { "0,first" }));
    }

    /// <summary>The phones of each question, with commas between questions and bars between positions.</summary>
    private (string Sets, RunResult Run) Compile(params string[] options)
    {
        RunResult run = ToKaldi(["questions", .. options, Phones, Topo, Folder["hed"], Folder["qst"]]).Succeeded();
        IEnumerable<string> keys =
            from key in QuestionsReader.Read(Folder["qst"], IoOptions.Default).Keys
            where key.Key >= 0
            select string.Join(',', key.Sets.Select(set => string.Join(' ', set)));
        return (string.Join('|', keys), run);
    }

    /// <summary>The states that some labels give, in frames, with bars between the lines.</summary>
    private string RoundTrip(string labels, params string[] options)
    {
        ToKaldi(["ali-dir", .. options, Folder["lang"], labels, Folder["ali"]]).Succeeded();
        string alignments = $"ark:{Folder["ali/ali.1.gz"]}";
        ToHtk("ali", "--level=state", "--period=1", Phones, Folder["ali/final.mdl"], alignments, Folder["mlf"])
            .Succeeded();
        return string.Join('|', File.ReadAllLines(Folder["mlf"])[2..^1]);
    }
}
