using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;

namespace KaldiKlTree.Cli.Tests.Htk;

internal sealed class ModelImportTests : ModelTest
{
    private const string Monophones = "sil\nsp\nb\naa aa+b\n";

    /// <summary>The state of a is S1 after b and otherwise S2.</summary>
    private const string Trees = "QS L_b { b-* }\na[2]\n{\n 0 L_b \"S2\" \"S1\"\n}\nb[2]\n \"S3\"\n";

    private static readonly string[] Speech = ["a", "b", "c", "d"];

    private static string TiedModels => Options + State(1) + State(2) + State(3) + State(4)
        + Model("b-a+b", [1]) + Model("a-a+b", [2]) + Model("a-b+a", [3]) + Model("a", [4]);

    [Test]
    public void Monophones_keep_their_Gaussians_shared_states_skips_and_floor()
    {
        RunResult result = Import(HtkSamples.Models, Monophones).Succeeded();

        GmmModel model = KaldiModel;
        Transition[][] silence =
        [
            [new(0, .5f), new(1, .25f), new(2, .25f)],
            [new(1, .5f), new(2, .5f)],
            [new(0, .25f), new(2, .5f), new(3, .25f)],
            [],
        ];
        Assert.That(
            File.ReadAllLines(Folder["kaldi/states.csv"]),
            Is.EqualTo(["pdf_id,name", "0,aa+b[2]", "1,b[2]", "2,sil[2]", "3,sil[4]", "4,silst"]));
        Assert.That(model.Pdfs[0].Weights, Is.EqualTo([0.25f, 0.75f]));
        Assert.That(MeansIn("aa"), Is.EqualTo([4f]));
        Assert.That(model.Transitions.PhonesByPdf()[4], Is.EqualTo([1, 2]));
        Assert.That(
            model.Transitions.Topology[1].States.Select(state => state.Transitions),
            Is.EqualTo(silence));
        Assert.That(File.ReadAllText(Folder["kaldi/var_floor.vec"]), Is.EqualTo(" [ 0.01 0.01 ]\n"));
        Assert.That(result.Warnings.Single(), Does.Contain("'sp' is a tee model").And.EndWith("probability 0.7"));
        Assert.That(result.Error, Does.Contain("needs 2 values a frame of MFCC_0, with C0 last"));
    }

    [Test]
    public void Every_cross_word_name_keeps_its_states_without_trees([Range(1, 3)] int seed)
    {
        string[] neighbours = ["sil", .. Speech];
        Dictionary<ModelName, int[]> expected = ImportRandomSystem(seed, neighbours, neighbours, ["sil"]);

        Func<string, float[]> means = KaldiMeans();
        foreach (((string left, string centre, string right), int[] states) in expected)
            Assert.That(means($"{left} {centre} {right}"), Is.EqualTo(states));
    }

    [Test]
    public void Every_word_internal_name_keeps_its_states_there_and_back([Range(1, 3)] int seed)
    {
        string[] neighbours = ["", .. Speech];
        Dictionary<ModelName, int[]> expected = ImportRandomSystem(seed, neighbours, neighbours, ["sil", "sp"]);
        ExportImported().Succeeded();

        Func<string, float[]> means = KaldiMeans();
        HtkGmmSet set = HtkModels;
        Dictionary<string, HtkModel> listed = ListedIn(set);
        foreach ((ModelName name, int[] states) in expected)
        {
            string before = name.Left == "" ? "c_E" : $"{name.Left}_B";
            string after = name.Right == "" ? "d_S" : $"{name.Right}_E";
            string mark = name.Left == "" ? (name.Right == "" ? "S" : "B") : (name.Right == "" ? "E" : "I");
            Assert.That(means($"{before} {name.Centre}_{mark} {after}"), Is.EqualTo(states));
            Assert.That(listed[$"{name}"].States.Select(state => set.Mixtures[state].Means[0]), Is.EqualTo(states));
        }

        Assert.That(listed, Has.Count.EqualTo(expected.Count + 2));
        Assert.That(File.ReadAllText(Folder["htk/hvite.conf"]), Is.EqualTo("FORCECXTEXP = T\nALLOWXWRDEXP = F\n"));
    }

    [Test]
    public void Contexts_look_through_a_phone_that_is_never_a_neighbour()
    {
        string[] neighbours = ["sil", .. Speech];
        Dictionary<ModelName, int[]> expected = ImportRandomSystem(seed: 1, neighbours, neighbours, ["sil", "sp"]);

        Func<string, float[]> means = KaldiMeans();
        foreach (((string left, string centre, string right), int[] states) in expected)
        {
            Assert.That(means($"{left} sp {centre} {right} a"), Is.EqualTo(states));
            Assert.That(means($"b {left} {centre} sp {right}"), Is.EqualTo(states));
        }
    }

    [Test]
    public void Left_biphones_hold_whatever_follows()
    {
        Dictionary<ModelName, int[]> expected = ImportRandomSystem(seed: 1, ["", "sil", .. Speech], [""], ["sil"]);

        Func<string, float[]> means = KaldiMeans();
        foreach (((string left, string centre, _), int[] states) in expected)
            Assert.That(means($"{(left == "" ? "-" : left)} {centre} b"), Is.EqualTo(states));
    }

    [Test]
    public void Unlisted_contexts_follow_the_trees_and_listed_ones_the_list()
    {
        string trees = $"--trees={Folder.Write("trees", Trees)}";
        Assert.That(Import(TiedModels, "b-a+b\na-a+b\na-b+a\n", trees).Succeeded().Warnings, Is.Empty);
        Assert.That(MeansIn("b a a", "a a a", "- a -", "b b b"), Is.EqualTo([1, 2, 2, 3]));

        RunResult result = Import(TiedModels, "b-a+b a-a+b\na-a+b\na-b+a\n", trees).Succeeded();
        Assert.That(MeansIn("b a b", "b a a"), Is.EqualTo([2, 1]));
        Assert.That(result.Warnings.Single(), Does.Contain("1 names, such as 'b-a+b', have other states"));
    }

    [Test]
    public void Without_trees_unlisted_contexts_take_the_monophone_with_a_warning()
    {
        RunResult result = Import(TiedModels, "b-a+b\na-a+b\na-b+a\na\n").Succeeded();

        Assert.That(MeansIn("b a b", "b a a", "b b b"), Is.EqualTo([1, 4, 3]));
        Assert.That(result.Warnings.Single(), Does.Contain("14 contexts, such as 'a+a'").And.EndWith("give --trees"));
    }

    [Test]
    public void Transitions_stay_with_their_states_and_are_averaged_only_where_a_state_is_shared()
    {
        static string Rows(string loop, string exit) => $"0 1 0  0 {loop} {exit}  0 0 0";
        string models = Options + State(1) + State(2) + Model("a-a+a", [1], Rows(".9", ".1"))
            + Model("a+a", [2], Rows(".2", ".8")) + Model("a-a", [2], Rows(".4", ".6"));

        RunResult result = Import(models, "a-a+a\na+a\na-a\na a-a\n").Succeeded();
        Assert.That(
            KaldiModel.Transitions.LogProbabilities[1..].ToArray().Select(MathF.Exp),
            Is.EqualTo([0.9, 0.1, 0.3, 0.7]).Within(1e-6));
        Assert.That(result.Warnings.Single(), Does.EndWith("changes them by up to 0.1, for the phones a"));
    }

    [Test]
    public void A_model_that_can_be_entered_past_its_first_state_keeps_that_there_and_back()
    {
        string rows = "0 .75 .25 0  0 .5 .25 .25  0 0 .5 .5  0 0 0 0";
        Import(Options + State(1) + State(2) + Model("a", [1, 2], rows), "a\n").Succeeded();
        ExportImported().Succeeded();

        Assert.That(KaldiModel.Transitions.Topology[1].EntryStates, Is.EqualTo([1, 2]));
        Assert.That(MeansIn("a"), Is.EqualTo([1, 2]));
        Assert.That(
            HtkModels.Models.Models.Single().Transitions.SelectMany(row => row),
            Is.EqualTo([0, .75, .25, 0, 0, .5, .25, .25, 0, 0, .5, .5, 0, 0, 0, 0]).Within(1e-6));
    }

    [Test]
    public void State_labels_of_a_model_that_can_be_entered_past_its_first_state_keep_their_numbers()
    {
        string rows = "0 .75 .25 0  0 .5 .25 .25  0 0 .5 .5  0 0 0 0";
        Import(Options + State(1) + State(2) + Model("a", [1, 2], rows), "a\n").Succeeded();
        string[] labels = ["0 200000 s2 a", "200000 300000 s3", "300000 500000 s3 a"];
        string mlf = Folder.Write("in.mlf", $"#!MLF!#\n\"*/u.lab\"\n{string.Join('\n', labels)}\n.\n");
        string phones = Folder["kaldi/phones.txt"], model = Folder["kaldi/final.mdl"];

        ToKaldi(["ali", phones, model, Folder["kaldi/tree"], mlf, $"ark,t:{Folder["ali"]}"]).Succeeded();
        ToHtk(["ali", "--level=state", phones, model, $"ark:{Folder["ali"]}", Folder["out.mlf"]]).Succeeded();

        // The first emitting state has the transitions 1 to 3, and the second 4 and 5. Self-loops come last.
        Assert.That(File.ReadAllText(Folder["ali"]).Trim(), Is.EqualTo("u 2 1 5 5 4"));
        Assert.That(File.ReadAllLines(Folder["out.mlf"])[2..^1], Is.EqualTo(labels));
    }

    [TestCase("MFCC_0_D", 1.41421356)]
    [TestCase("MFCC_E_D", 1)]
    public void The_energy_can_move_to_the_front_of_each_block(string kind, double scale)
    {
        string state = $"~o <VECSIZE> 6 <{kind}> ~s S1 <MEAN> 6 1 2 3 4 5 6 <VARIANCE> 6 1 2 3 4 5 6\n";
        Import(state + Model("a", [1]), "a\n", "--energy-first").Succeeded();

        double square = scale * scale;
        Assert.That(KaldiModel.Pdfs[0].Means, Is.EqualTo([3 / scale, 1, 2, 6 / scale, 4, 5]).Within(1e-5));
        Assert.That(KaldiModel.Pdfs[0].Variances, Is.EqualTo([3 / square, 1, 2, 6 / square, 4, 5]).Within(1e-5));
    }

    [Test]
    public void The_phones_of_a_Kaldi_lang_directory_keep_their_numbers()
    {
        string phones = $"--phones={Folder.Write("phones.txt", "<eps> 0\nb_B 1\nb_E 2\na_B 3\na_E 5\n#0 6\n")}";
        Import(TiedModels, "b-a+b\na-a+b\na-b+a\n", phones).Succeeded();

        Assert.That(KaldiModel.Transitions.Topology.Phones, Is.EqualTo([1, 2, 3, 5]));
        Assert.That(MeansIn("b_E a_B b_E", "a_B a_E b_B"), Is.EqualTo([1, 2]));
        Assert.That(Import(TiedModels, "a\n", phones).Failed(), Does.Contain("the phone 'b_B' has no model"));
        Assert.That(Import(TiedModels, "a\nb a\nc a\n", phones).Failed(), Does.Contain("lacks the phone 'c'"));
    }

    [TestCase("a\nb\n", "", "has no model 'b'; give the list that belongs to these models")]
    [TestCase("a\na b-a+b\n", "", "'a' is listed twice, with different models")]
    [TestCase("a-a+b\na-b+a\nb-a+a long\n", "", "'long' has 2, but Kaldi gives all contexts of the phone 'a' one")]
    [TestCase("b-a+b\na-a+b\na-b+a\n", "--word-internal", "the system is cross-word")]
    [TestCase("b-a+b\na-a+b\na-b+a\n", "--context-free=b", "b is not context-free")]
    [TestCase("a\n", "--energy-first", "--energy-first needs a kind with one of _0 and _E")]
    [TestCase("a-a+a a\n?-a+a a-a+b\na-?+a a\n", "", "the name of a phone holds one of * ? - +")]
    public void Inputs_that_do_not_fit_are_refused_and_nothing_is_written(string list, string option, string message)
    {
        string error = Import(TiedModels + Model("long", [1, 2]), list, option == "" ? [] : [option]).Failed();
        Assert.That(error, Does.StartWith(Folder.Root).And.Contain(message));
        Assert.That(Folder["kaldi"], Does.Not.Exist);
    }

    [Test]
    public void Trees_of_other_models_are_refused() => Assert.That(
        Import(TiedModels, "a-a+b\na-b+a\n", $"--trees={Folder.Write("trees", Trees.Replace("S2", "S9"))}").Failed(),
        Does.Contain("trees: line 2: the tree of a[2] leads to 'S9', which the models lack"));

    [Test]
    public void A_model_that_Kaldi_trained_is_not_overwritten()
    {
        Directory.CreateDirectory(Folder["kaldi"]);
        string trained = Folder.Write("kaldi/final.mdl", GmmSamples.Model);
        Assert.That(Import(HtkSamples.Models, Monophones).Failed(), Does.Contain("it would be overwritten"));
        Assert.That(File.ReadAllText(trained), Is.EqualTo(GmmSamples.Model));
    }

    /// <summary>Imports models of two states that are drawn at random from nine, which all phones share.</summary>
    /// <returns>The states of each name but those of the pauses.</returns>
    private Dictionary<ModelName, int[]> ImportRandomSystem(int seed, string[] lefts, string[] rights, string[] pauses)
    {
        var random = new Random(seed);
        Dictionary<ModelName, int[]> states =
            (from left in lefts from centre in Speech from right in rights select new ModelName(left, centre, right))
            .ToDictionary(name => name, _ => new[] { random.Next(1, 10), random.Next(1, 10) });
        string models = Options + string.Concat(Enumerable.Range(0, 10).Select(State))
            + string.Concat(pauses.Select(pause => Model(pause, [0])))
            + string.Concat(states.Select(model => Model($"{model.Key}", model.Value)));
        Import(models, string.Join('\n', [.. pauses, .. states.Keys.Select(name => $"{name}")])).Succeeded();
        return states;
    }
}
