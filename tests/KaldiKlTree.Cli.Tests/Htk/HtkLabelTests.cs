using System.Text.RegularExpressions;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Tests.Htk;

internal sealed partial class HtkLabelTests : HtkTest
{
    private static readonly string[] Timed = ["mono-phone", "mono-state", "mono-state-only", "tri-state", "word"];

    private string Model => Folder["lang/mono.mdl"];

    [TestCaseSource(nameof(Timed))]
    public void An_MLF_converts_to_its_lengths_and_back_to_its_boundaries(string name)
    {
        string mlf = ImportReference(name);
        Assert.That(
            Fields(Folder["ali"]).Select(line => new[] { line[0], $"{line.Length - 1}" }),
            Is.EqualTo(Fields(Reference("labels/frames.tsv"))));
        string level = name.Contains("state") ? "state" : "phone";
        Assert.That(Boundaries(Export(level)), Is.EqualTo(Boundaries(File.ReadAllText(mlf))));
    }

    [TestCaseSource(nameof(Timed))]
    [Category("Kaldi")]
    public void Kaldi_finds_the_same_phones_in_the_alignments(string name)
    {
        ImportReference(name);
        const string Arguments = "ali-to-phones --write-lengths lang/mono.mdl ark:ali ark,t:-";
        RunResult kaldi = KlTree.Shell($"{TestPaths.Kaldi("src/bin")}/{Arguments}", Folder.Root).Succeeded();
        Assert.That(kaldi.Error, Does.Contain("Done 40 utterances").And.Not.Contain("WARNING"));
        Assert.That(kaldi.Output, Is.EqualTo(KlTree.Shell($"kltree {Arguments}", Folder.Root).Succeeded().Output));
    }

    [Test]
    public void Contexts_come_from_the_neighbours_and_not_from_physical_names()
    {
        MakeLang(Reference("tying/monophones"));
        ToKaldi("tree", $"--states={Folder["states"]}", Phones, Reference("tying/trees"), Folder["tree"]).Succeeded();
        KlTree.Run("make-transition-model", Folder["tree"], Topo, Folder["mdl"]).Succeeded();
        ToKaldi("ali", Phones, Folder["mdl"], Folder["tree"], Reference("labels/tri-state.mlf"), $"ark:{Folder["ali"]}")
            .Succeeded();
        KlTree.Run("ali-to-pdf", Folder["mdl"], $"ark:{Folder["ali"]}", $"ark,t:{Folder["pdfs"]}").Succeeded();

        // A physical model has the states of each logical one that it stands for.
        var statesOf = Fields(Reference("tying/expected-states.tsv.gz")).ToDictionary(line => line[0]);
        List<string> expected = [];
        string model = "";
        foreach (string[] label in Fields(Reference("labels/tri-state.mlf")).Where(line => line.Length > 3))
        {
            model = label.ElementAtOrDefault(4) ?? model;
            int frames = (int)Math.Round((Number(label[1]) - Number(label[0])) / 1e5);
            expected.AddRange(Enumerable.Repeat(statesOf[model][label[2][1] - '1'], frames));
        }

        var macroOf =
            File.ReadLines(Folder["states"]).Select(line => line.Split(',')).ToDictionary(r => r[0], r => r[1]);
        Assert.That(
            Fields(Folder["pdfs"]).SelectMany(line => line.Skip(1)).Select(pdf => macroOf[pdf]), Is.EqualTo(expected));
    }

    [Test]
    public void The_alignments_of_Kaldi_go_to_HTK_and_back_unchanged([Values("ali.1.gz", "ali.2.gz")] string job)
    {
        string ali = TestPaths.TestData("prompts/ali"), table = $"ark:{ali}/{job}";
        string phones = $"{ali}/phones.txt", model = $"{ali}/final.mdl";
        ToHtk("ali", "--level=state", phones, model, table, Folder["mlf"]).Succeeded();
        RunResult back = ToKaldi("ali", phones, model, $"{ali}/tree", Folder["mlf"], "ark,t:-");
        Assert.That(
            back.Succeeded().Output,
            Is.EqualTo(KlTree.Run("copy-int-vector", table, "ark,t:-").Succeeded().Output));
    }

    [Test]
    public void The_topology_of_the_models_allows_their_skips_and_returns()
    {
        MakeSampleLang();
        Assert.That(Import(Folder.Write("mlf", HtkSamples.Labels)).Succeeded().Warnings, Is.Empty);
        Assert.That(Boundaries(Export("state")), Is.EqualTo(Boundaries(HtkSamples.Labels)));
        Assert.That(File.ReadAllText(Folder["lang/phones/context_indep.csl"]), Is.EqualTo("1:2\n"));
        Assert.That(RootsFile.Read(Folder["lang/phones/roots.int"], IoOptions.Default).Select(root => root.Split),
            Is.EqualTo(new[] { false, false, true, true, true }));
    }

    [TestCase("0 600000 sil", "", "0 2 s2 sil|2 4 s3|4 6 s4")]
    [TestCase("0 200000 sil", "", "0 1 s2 sil|1 2 s4")]
    [TestCase("0 140000 a|140000 280000 b|280000 420000 a", "", "0 1 s2 a|1 3 s2 b|3 4 s2 a")]
    [TestCase("0 99999 a|100001 300000 b", "", "0 1 s2 a|1 3 s2 b")]
    [TestCase("0 100000 a|100000 100000 sp -1.2|100000 200000 b", "", "0 1 s2 a|1 2 s2 b")]
    [TestCase("50000 150000 a|250000 250000 b", "", "0 2 s2 a|2 3 s2 b")]
    [TestCase("0 100000 a|///|0 100000 b", "", "0 1 s2 a")]
    [TestCase("0 100000 a[2]|100000 300000 a[2]", "", "0 1 s2 a|1 3 s2 a")]
    [TestCase("0 1 sil[2]|1 2 sil[4]|2 3 sil[2]|3 4 sil[4]", "--period=1", "0 1 s2 sil|1 2 s4|2 3 s2|3 4 s4")]
    [TestCase("0 1 sil[2]|1 2 sil[4]|2 3 sil[2] W|3 4 sil[4]", "--period=1", "0 1 s2 sil|1 2 s4|2 3 s2 sil|3 4 s4")]
    [TestCase("0 300000 b-a+b -7 WORD", "--reorder=false", "0 3 s2 a")]
    public void A_label_file_gives_these_states(string labels, string option, string expected)
    {
        MakeSampleLang();
        Import(Folder.Write("u.lab", labels.Replace('|', '\n')), option.Length > 0 ? [option] : []).Succeeded();
        Assert.That(
            Export("state", "--period=1"), Is.EqualTo($"#!MLF!#\n\"*/u.lab\"\n{expected.Replace('|', '\n')}\n.\n"));
    }

    [TestCase("0 100000 a|200000 300000 b", "line 2: 'b' starts at frame 2, not 1")]
    [TestCase("100000 200000 a", "starts at frame 1, not 0")]
    [TestCase("0 1e15 a", "past the limit")]
    [TestCase("0 100000 HELLO", "'HELLO' is not a phone")]
    [TestCase("0 100000 sil[2]|100000 200000 sil[3]", "'sil' passes through the states 2, 3")]
    [TestCase("0 100000 a[9]", "'a' passes through the states 9")]
    [TestCase("0 100000 sil", "no utterance could be converted")]
    public void Labels_that_do_not_fit_are_refused(string labels, string message)
    {
        MakeSampleLang();
        Assert.That(Import(Folder.Write("u.lab", labels.Replace('|', '\n'))).Failed(), Does.Contain(message));
        Assert.That(Folder["ali"], Does.Not.Exist);
    }

    [Test]
    public void A_folder_of_label_files_is_read_in_order_with_warnings_of_guesses_and_losses()
    {
        MakeSampleLang();
        Folder.Write("b.rec", "0 200000 b");
        Folder.Write("a.lab", "0 125000 a");
        Folder.Write("short.lab", "0 100000 sil");
        Assert.That(
            Import(Folder.Root).Succeeded().Warnings,
            Has.One.Contains("1 of 3 utterances are left out")
                .And.One.Contains("shared evenly").And.One.Contains("rounded"));
        Assert.That(Fields(Folder["ali"]).Select(line => line[0]), Is.EqualTo(new[] { "a", "b" }));
    }

    private static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>The frames, state and central phone of each label, in whichever layout.</summary>
    private static string[] Boundaries(string mlf)
    {
        string phone = "";
        return
        [
            .. Label().Matches(mlf).Select(label =>
            {
                phone = label.Groups["phone"].Success ? label.Groups["phone"].Value : phone;
                double[] frames =
                    [.. label.Groups["time"].Captures.Select(time => Math.Round(Number(time.Value) / 1e5))];
                return $"{frames[0]} {frames[1]} {label.Groups["state"]} {phone}";
            }),
        ];
    }

    [GeneratedRegex(
        @"^((?<time>\d+) ){2}(s(?<state>\d)( -[\d.]+)? ?)?((\w+-)?(?<phone>[^\s+[]+)(\[(?<state>\d)\])?)?",
        RegexOptions.Multiline)]
    private static partial Regex Label();

    private void MakeSampleLang() =>
        MakeLang($"--models={Folder.Write("mmf", HtkSamples.Models)}", Folder.Write("list", HtkSamples.Phones));

    /// <summary>Word labels convert as those of whole-word models.</summary>
    private string ImportReference(string name)
    {
        string mlf = Reference($"labels/{name}.mlf");
        MakeLang(name == "word"
            ? Folder.Write(
                "words", string.Join('\n', Fields(mlf).Where(line => line.Length > 2).Select(line => line[2])))
            : Reference("tying/monophones"));
        Import(mlf).Succeeded();
        return mlf;
    }

    private RunResult Import(string labels, params string[] options) =>
        ToKaldi(["ali", .. options, Phones, Model, Folder["lang/mono.tree"], labels, $"ark,t:{Folder["ali"]}"]);

    private string Export(string level, params string[] options) =>
        ToHtk(["ali", $"--level={level}", .. options, Phones, Model, $"ark:{Folder["ali"]}", "-"]).Succeeded().Output;
}
