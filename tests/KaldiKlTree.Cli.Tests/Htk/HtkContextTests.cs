using System.Globalization;
using System.Text;

namespace KaldiKlTree.Cli.Tests.Htk;

/// <summary>
/// Word-internal contexts and a context-free sp, on a system of one-state phones. The state of a depends on whether b
/// follows, and that of b on whether a comes before.
/// </summary>
internal sealed class HtkContextTests : HtkTest
{
    private const string WordInternal = "--word-internal", ContextFree = "--context-free=sp";

    private const string Trees = """
        QS 'L_a' { "a-*" }
        QS 'R_b' { "*+b" }
        a[2]
        {
           0 'R_b' "a0" "aB"
        }
        b[2]
        {
           0 'L_a' "b0" "bA"
        }
        sil[2]
           "sil"
        sp[2]
           "sp"

        """;

    private static readonly string[] Macros = ["a0", "aB", "b0", "bA", "sil", "sp"];

    [SetUp]
    public void WriteSystem()
    {
        Folder.Write("monophones", "a\nb\nsil\nsp\n");
        Folder.Write("trees", Trees);
    }

    [TestCase(WordInternal, "sil S|a AB|b|a A|b BA|a|sp|b B", "sil aB bA a0 b0 a0 sp b0")]
    [TestCase(WordInternal, "s2 a AB|s2 b|s2 a A|s2 b B", "aB bA a0 b0")]
    [TestCase(WordInternal, "a[2] AB|b[2]|a[2] A|b[2] B", "aB bA a0 b0")]
    [TestCase(WordInternal, "a 1|b|a 2|b 3", "aB bA a0 b0")]
    [TestCase(WordInternal, "a|b|a|sp!|b|sil|a|sil|b", "aB bA a0 b0 sil a0 sil b0")]
    [TestCase(WordInternal, "s2 a+b|s2 a-b|s2 a|s2 b", "aB bA a0 b0")]
    [TestCase(ContextFree, "a|sp|b|a|sp!|b|a|sil|b", "aB sp bA aB bA a0 sil b0")]
    public void Each_frame_gets_the_state_of_the_name_that_HTK_gives_it(string option, string labels, string states)
    {
        MakeSystem(option);
        Import(WriteLabels(labels)).Succeeded();
        Assert.That(States($"ark:{Folder["ali"]}"), Is.EqualTo(states.Split(' ')));

        // Converting monophone alignments asks the tree about adjacent phones, as all of Kaldi's programs do.
        ToKaldi("ali-dir", Folder["lang"], Folder["u.lab"], Folder["mono"]).Succeeded();
        Shell("kltree convert-ali mono/final.mdl mdl tree ark:mono/ali.1.gz ark:converted");
        Assert.That(States($"ark:{Folder["converted"]}"), Is.EqualTo(states.Split(' ')));
    }

    [TestCase(WordInternal, "F")]
    [TestCase(ContextFree, "T")]
    [Category("Htk")]
    public void Each_frame_gets_the_state_that_HVite_gave_it(string option, string crossWord)
    {
        WriteHtkCorpus(crossWord);
        RunHtk("""
            HHEd -H mono.mmf -w tied.mmf unseen.hed monophones
            HVite -a -f -m -C config -b PAUSE -H tied.mmf -I words.mlf -S feats/feats.scp -i aligned.mlf dict tiedlist
            """);
        MakeLang($"--models={Folder["tied.mmf"]}", Folder["tiedlist"]);
        Assert.That(
            File.ReadAllText(Folder["lang/htk_contexts.txt"]).Trim(), Is.EqualTo(option[2..].Replace('=', ' ')));
        MakeTree($"--models={Folder["tied.mmf"]}");
        Assert.That(Import(Folder["aligned.mlf"]).Succeeded().Warnings, Is.Empty);

        Dictionary<string, string[]> statesOf = StatesOfModels(Folder["tied.mmf"]);
        string[] expected =
        [
            .. from label in Fields(Folder["aligned.mlf"])
               where label.Length > 4
               let frames = double.Parse(label[1], CultureInfo.InvariantCulture) / 1e5
                   - (double.Parse(label[0], CultureInfo.InvariantCulture) / 1e5)
               from state in Enumerable.Repeat(statesOf[label[4]][0], (int)Math.Round(frames))
               select state,
        ];
        Assert.That(expected.Distinct(), Is.EquivalentTo(Macros));
        Assert.That(States($"ark:{Folder["ali"]}"), Is.EqualTo(expected));
    }

    [TestCase("sil S|a A|b+a BA|b-a|sil S", "2 of 5 frames (u 1-1, u 2-2)", "--word-internal", "u,1,1,a,1,0,label")]
    [TestCase("sil S|sil-a+b A|sp|a-b+sil B", "2 of 4 frames (u 1-1, u 3-3)", ContextFree, "u,1,1,sil-a+b,0,1,label")]
    public void Labels_of_another_rule_stop_the_run_unless_their_frames_are_listed(
        string labels, string frames, string cure, string firstRow)
    {
        MakeSystem();
        Assert.That(Import(WriteLabels(labels)).Failed(), Does.Contain(frames).And.Contain($"give {cure}"));
        Assert.That(Folder["ali"], Does.Not.Exist);

        RunResult listed = Import(Folder["u.lab"], $"--differences={Folder["csv"]}");
        Assert.That(listed.Succeeded().Warnings, Has.One.Contains(frames));
        Assert.That(File.ReadAllLines(Folder["csv"]), Has.Length.EqualTo(3).And.ItemAt(1).EqualTo(firstRow));
        Assert.That(
            ToKaldi("ali-dir", Folder["lang"], Folder["u.lab"], Folder["mono"]).Succeeded().Warnings,
            Has.One.Contains($"give {cure}"));
    }

    [TestCase("a|sp|b", false, "2 of 3 frames (u 0-0, u 2-2)")]
    [TestCase("a|sp|sp|b", true, "2 of 4 frames (u 0-0, u 3-3)")]
    public void Frames_where_the_tree_cannot_look_through_sp_are_named(string labels, bool isWide, string frames)
    {
        MakeSystem(isWide ? [ContextFree] : []);
        Assert.That(Import(WriteLabels(labels), ContextFree).Succeeded().Warnings, Has.One.Contains(frames));
        Assert.That(States($"ark:{Folder["ali"]}").Where(state => state != "sp"), Is.EqualTo(new[] { "aB", "bA" }));
    }

    [Test]
    public void State_labels_without_words_are_refused_for_word_internal_contexts()
    {
        MakeSystem(WordInternal);
        Assert.That(Import(WriteLabels("s2 a|s2 b")).Failed(), Does.Contain("line 1: the labels name no words"));
        Assert.That(Import(WriteLabels("a|b")).Succeeded().Warnings, Has.One.Contains("1 utterances name no words"));
    }

    [Test]
    public void Options_must_fit_the_phones_and_the_trees()
    {
        MakeSystem();
        string[] tree = [Phones, Folder["trees"], Folder["other"]];
        Assert.That(ToKaldi(["tree", WordInternal, .. tree]).Failed(), Does.Contain("no word-position marks"));
        Assert.That(ToKaldi(["tree", .. tree]).Succeeded().Warnings, Has.One.Contains("sp is taken as a neighbour"));
        Assert.That(
            ToHtk("tree", ContextFree, Phones, Topo, Folder["tree"], Folder["htk"]).Succeeded().Warnings,
            Has.One.Contains("HTK will look through it"));

        MakeSystem(WordInternal);
        Assert.That(ToKaldi(["tree", "--word-internal=false", .. tree]).Failed(), Does.Contain("htk_contexts.txt"));
        Folder.Write("trees", Trees.Replace("a-*", "sil-*"));
        Assert.That(ToKaldi(["tree", .. tree]).Failed(), Does.Contain("line 1: the trees split on 'L_a'"));

        Folder.Write("lang/htk_contexts.txt", "");
        Assert.That(ToKaldi(["tree", .. tree]).Failed(), Does.Contain("expected the contexts of an HTK system"));

        WriteSystem();
        MakeSystem();
        Assert.That(Folder["lang/htk_contexts.txt"], Does.Not.Exist);
    }

    [Test]
    public void A_model_that_the_trees_do_not_cover_is_named()
    {
        MakeLang("--num-states=1", Folder["monophones"]);
        string models = Folder.Write("mmf", Models(("a", "a0"), ("b", "bA"), ("sil", "sil"), ("sp", "sp")));
        Assert.That(MakeTree($"--models={models}").Warnings, Has.One.Contains("not those that the trees give: b[2];"));
    }

    [Test]
    public void Word_internal_alignments_go_back_as_the_names_of_HLEd()
    {
        MakeSystem(WordInternal);
        Import(WriteLabels("sil S|a ABA|b|a|b B|sp|a AB|b")).Succeeded();
        string mlf = ToHtk("ali", Phones, Folder["mdl"], $"ark:{Folder["ali"]}", "-").Succeeded().Output;
        Assert.That(
            mlf.Split('\n').Select(line => line.Split(' ')).Where(fields => fields.Length == 3).Select(f => f[2]),
            Is.EqualTo("sil a+b a-b+a b-a b sp a+b a-b".Split(' ')));
    }

    /// <summary>
    /// The features show each frame's state, so the tree has to find just the states of <see cref="Trees"/>.
    /// </summary>
    [TestCase(WordInternal, "", "sil S|a AB|b|a A|b BA|a|sp|b B|a AA|a", "sil aB bA a0 b0 a0 sp b0 a0 a0")]
    [TestCase(WordInternal, "--questions=trees", "sil S|a AB|b|a A|b BA|a|sp|b B", "sil aB bA a0 b0 a0 sp b0")]
    [TestCase(ContextFree, "--questions=trees", "sil|a|sp|b|b|sp|b|a|sp|a|b", "sil aB sp bA b0 sp b0 a0 sp aB bA")]
    public void Tie_grows_a_tree_that_follows_the_rule(string option, string questions, string labels, string states)
    {
        const int Utterances = 20;

        MakeLang("--num-states=1", option, Folder["monophones"]);
        int[] expected = [.. states.Split(' ').Select(state => Array.IndexOf(Macros, state))];
        string timed = File.ReadAllText(WriteLabels(labels));
        IEnumerable<int> keys = Enumerable.Range(10, Utterances);
        Folder.Write("mlf", $"#!MLF!#\n{string.Concat(keys.Select(key => $"\"*/u{key}.lab\"\n{timed}.\n"))}");
        Folder.Write("feats", string.Concat(
            keys.Select(key => $"u{key} [\n{string.Join('\n', expected.Select(state => $"{state}00.{key}"))} ]\n")));
        Shell($"""
            kltree htk-to-kaldi ali-dir lang mlf mono
            kltree tie --input=features {questions} --max-leaves=6 --min-count=1 --round-num-leaves=false \
              --thresh=1 --cluster-thresh=0 lang mono ark:feats kl
            kltree ali-to-pdf kl/final.mdl ark:kl/ali.1.gz ark,t:pdfs
            """);
        string[] pdfs = Fields(Folder["pdfs"]).First()[1..];
        Assert.That(
            pdfs.Select(pdf => Array.IndexOf(pdfs, pdf)), Is.EqualTo(expected.Select(s => Array.IndexOf(expected, s))));

        RunResult export = ToHtk("tree", "--ci-phones=sil", Phones, Topo, Folder["kl/tree"], Folder["htk"]);
        Assert.That(export.Succeeded().Warnings, Is.Empty);
        int neighbours = option == WordInternal ? 3 : 4;
        Assert.That(File.ReadLines(Folder["htk/fulllist"]).Count(), Is.EqualTo(2 + (2 * neighbours * neighbours)));
    }

    [Test]
    public void Word_internal_statistics_give_the_split_that_their_means_show()
    {
        (string, string)[] untied =
            [("a+b", "aB"), ("b-a", "a0"), ("a-b", "bA"), ("b+a", "b0"), ("sil", "sil"), ("sp", "sp")];
        Folder.Write("mmf", Models(untied));
        Folder.Write("stats", string.Concat(untied.Select((model, i) => $"{i + 1} \"{model.Item1}\" 10 500\n")));
        Shell("""
            kltree htk-to-kaldi lang --models=mmf monophones lang
            kltree htk-to-kaldi stats lang/phones.txt mmf stats treeacc
            kltree htk-to-kaldi questions lang/phones.txt lang/topo trees qst
            kltree build-tree --thresh=1 --cluster-thresh=0 --round-num-leaves=false \
              treeacc lang/phones/roots.int qst lang/topo tree
            kltree kaldi-to-htk tree lang/phones.txt lang/topo tree htk
            """);
        Dictionary<string, string> physical =
            Fields(Folder["htk/tiedlist"]).ToDictionary(line => line[0], line => line[^1]);
        Assert.That(physical["a+b"], Is.Not.EqualTo(physical["b-a"]));
        Assert.That(physical["a-b"], Is.Not.EqualTo(physical["b+a"]));
        Assert.That(physical.Values.Distinct().Count(), Is.EqualTo(6));
    }

    /// <summary>The mean of each state is its place among the macros. The model sp may be skipped.</summary>
    private static string Models(params (string Name, string Macro)[] models)
    {
        var text = new StringBuilder("~o <STREAMINFO> 1 1 <VECSIZE> 1 <NULLD><USER><DIAGC>\n");
        text.AppendJoin("", Macros.Select((macro, mean) => $"~s \"{macro}\" <MEAN> 1 {mean} <VARIANCE> 1 1\n"));
        text.AppendJoin("", models.Select(model =>
            $"~h \"{model.Name}\" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s \"{model.Macro}\" "
            + $"<TRANSP> 3 {(model.Name == "sp" ? "0 0.5 0.5" : "0 1 0")} 0 0.5 0.5 0 0 0 <ENDHMM>\n"));
        return text.ToString();
    }

    /// <summary>Random words over random features, and all that HHEd and HVite need to align them.</summary>
    private void WriteHtkCorpus(string crossWord)
    {
        string[] words = ["A", "AB", "ABBA", "B", "BA", "BAB"];
        string[] neighbours = crossWord == "T" ? ["a", "b", "sil"] : ["a", "b", ""];
        IEnumerable<string> names =
            from left in neighbours
            from centre in "ab"
            from right in neighbours
            select $"{left}-{centre}+{right}".Trim('-', '+');
        File.WriteAllLines(Folder["fulllist"], names.Append("sil").Append("sp"));

        // HHEd keeps only the macros that some model uses.
        string[] seen = crossWord == "T" ? ["a-a+a", "a-a+b", "b-b+b", "a-b+b"] : ["a", "a+b", "b", "a-b"];
        (string Name, string Macro)[] models = [.. seen.Append("sil").Append("sp").Zip(Macros)];
        Folder.Write("mono.mmf", Models(models));
        File.WriteAllLines(Folder["monophones"], models.Select(model => model.Name));
        Folder.Write("unseen.hed", "LT trees\nAU fulllist\nCO tiedlist\n");
        Folder.Write("config", $"FORCECXTEXP = T\nALLOWXWRDEXP = {crossWord}\n");
        File.WriteAllLines(
            Folder["dict"],
            words.Select(word => $"{word} {string.Join(' ', word.Select(char.ToLowerInvariant))} sp")
                .Append("PAUSE sil"));

        var random = new Random(1);
        IEnumerable<int> keys = Enumerable.Range(10, 20);
        Folder.Write("words.mlf", "#!MLF!#\n" + string.Concat(
            keys.Select(key => $"\"*/u{key}.lab\"\n{string.Join('\n', random.GetItems(words, 8))}\n.\n")));
        Folder.Write("ark", string.Concat(
            keys.Select(key => $"u{key} [\n{string.Join('\n', random.GetItems([0, 1, 2, 3, 4, 6], 80))} ]\n")));
        ToHtk("feats", $"ark:{Folder["ark"]}", Folder["feats"]).Succeeded();
    }

    /// <summary>Each label lasts a frame, or none if it ends in an exclamation mark.</summary>
    private string WriteLabels(string labels)
    {
        var text = new StringBuilder();
        int end = 0;
        foreach (string label in labels.Split('|'))
        {
            int start = end;
            end += label.EndsWith('!') ? 0 : 100_000;
            text.AppendJoin(' ', start, end, label.TrimEnd('!')).Append('\n');
        }

        return Folder.Write("u.lab", text.ToString());
    }

    private void MakeSystem(params string[] options)
    {
        MakeLang(["--num-states=1", .. options, Folder["monophones"]]);
        MakeTree();
    }

    private RunResult MakeTree(params string[] options)
    {
        RunResult run =
            ToKaldi(["tree", $"--states={Folder["states"]}", .. options, Phones, Folder["trees"], Folder["tree"]]);
        run.Succeeded();
        KlTree.Run("make-transition-model", Folder["tree"], Topo, Folder["mdl"]).Succeeded();
        return run;
    }

    private RunResult Import(string labels, params string[] options) =>
        ToKaldi(["ali", .. options, Phones, Folder["mdl"], Folder["tree"], labels, $"ark:{Folder["ali"]}"]);

    private void Shell(string script) => KlTree.Shell($"set -e\n{script}", Folder.Root).Succeeded();

    private string[] States(string alignments)
    {
        KlTree.Run("ali-to-pdf", Folder["mdl"], alignments, $"ark,t:{Folder["pdfs"]}").Succeeded();
        var macroOf =
            File.ReadLines(Folder["states"]).Select(line => line.Split(',')).ToDictionary(r => r[0], r => r[1]);
        return [.. Fields(Folder["pdfs"]).SelectMany(line => line.Skip(1)).Select(pdf => macroOf[pdf])];
    }
}
