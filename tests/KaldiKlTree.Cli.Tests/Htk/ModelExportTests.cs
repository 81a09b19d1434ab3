using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Tests.Htk;

internal sealed class ModelExportTests : ModelTest
{
    [Test]
    public void Each_name_has_the_Gaussians_and_the_trained_transitions_of_its_pdf([Values] bool binary)
    {
        Assert.That(Export([$"--binary={binary}", "--ci-phones=sil"]).Succeeded().Warnings, Is.Empty);

        HtkGmmSet set = HtkModels;
        Dictionary<string, HtkModel> listed = ListedIn(set);
        DiagonalGmm afterSilence = set.Mixtures[listed["sil-a+a"].States.Single()];
        Assert.That(listed, Has.Count.EqualTo(1 + (3 * 3)));
        Assert.That(set.Models.Models.Select(model => model.Name), Is.EqualTo(["sil", "a", "sil-a"]));
        Assert.That(afterSilence.Weights, Is.EqualTo([0.25, 0.75]));
        Assert.That(afterSilence.Means, Is.EqualTo([4, 0, 0, 2]));
        Assert.That(afterSilence.Variances, Is.EqualTo([1, 0.5, 1, 1]));
        Assert.That(set.Mixtures[listed["a-a+sil"].States.Single()].Means, Is.EqualTo([-3, 8]));
        Assert.That(listed["sil-a+a"].Transitions[1], Is.EqualTo([0, 0.75, 0.25]).Within(1e-6));
        Assert.That(listed["a-a+sil"].Transitions[1], Is.EqualTo([0, 0.25, 0.75]).Within(1e-6));
        Assert.That(set.VarianceFloor, Is.EqualTo([0.001f, 0.001f]));
        Assert.That(File.ReadAllText(Folder["htk/hvite.conf"]), Is.EqualTo("FORCECXTEXP = T\nALLOWXWRDEXP = T\n"));
    }

    [Test]
    public void The_order_of_coefficients_changes_only_on_request()
    {
        string floor = $"--var-floor-vector={Folder.Write("floor", "[ 1 3 ]")}";
        Assert.That(Export(["--kind=MFCC_0", floor]).Succeeded().Error, Does.Contain("--energy-first moves it"));
        Assert.That(HtkModels.Mixtures.Values.First().Means, Is.EqualTo([1, -2]));
        Assert.That(File.ReadAllText(Folder["htk/hmmdefs"]), Does.Contain("<MFCC_0>"));

        Export(["--kind=MFCC_0", floor, "--energy-first"]).Succeeded();
        Assert.That(HtkModels.Mixtures.Values.First().Means, Is.EqualTo([-2, Math.Sqrt(2)]).Within(1e-6));
        Assert.That(HtkModels.Mixtures.Values.First().Variances, Is.EqualTo([4, 4]).Within(1e-6));
        Assert.That(HtkModels.VarianceFloor, Is.EqualTo([3, 2]).Within(1e-6));
    }

    [TestCase("[ 0.5 1.5 ]", "the weights of 1 pdfs do not sum to 1", 0.25)]
    [TestCase("[ 1e-6 1 ]", "1 Gaussians have a weight of 1E-05 or less", 1)]
    public void Weights_that_HTK_treats_differently_are_reported(string weights, string warning, double first)
    {
        RunResult result = Export([], GmmSamples.Model.Replace("[ 0.25 0.75 ]", weights)).Succeeded();
        Assert.That(result.Warnings.Single(), Does.Contain(warning));
        Assert.That(HtkModels.Mixtures.Values.ElementAt(1).Weights[0], Is.EqualTo(first));
    }

    [Test]
    public void A_trained_model_comes_back_from_HTK_with_its_Gaussians_and_transitions()
    {
        string system = TestPaths.TestData("prompts/ali");
        ToHtk("model", $"{system}/phones.txt", $"{system}/final.mdl", $"{system}/tree", Folder["htk"]).Succeeded();
        ToKaldi("model", Folder["htk/hmmdefs"], Folder["htk/tiedlist"], Folder["kaldi"]).Succeeded();

        GmmModel original = GmmModelReader.Read($"{system}/final.mdl", IoOptions.Default);
        GmmModel back = KaldiModel;
        Assert.That(back.Transitions.States.ToArray(), Is.EqualTo(original.Transitions.States.ToArray()));
        Assert.That(
            back.Transitions.LogProbabilities.ToArray(),
            Is.EqualTo(original.Transitions.LogProbabilities.ToArray()).Within(1e-5));
        Assert.That(Numbers(back).Zip(Numbers(original), (a, b) => Math.Abs((a / b) - 1)).Max(), Is.LessThan(1e-6));
        Assert.That(File.ReadAllText(Folder["htk/hvite.conf"]), Is.EqualTo("FORCECXTEXP = F\nALLOWXWRDEXP = F\n"));

        static IEnumerable<float> Numbers(GmmModel model) =>
            model.Pdfs.SelectMany(pdf => pdf.Weights.Concat(pdf.Means).Concat(pdf.Variances));
    }

    [Test]
    public void Each_position_in_a_word_keeps_its_own_transitions()
    {
        string models = Options + State(1) + Model("sil", [1]) + Model("a", [1]);
        Import(models, "sil\na\na-a a\na+a a\na-a+a a\n").Succeeded();
        GmmModel model = KaldiModel;
        float[] loops = [.5f, .1f, .2f, .3f, .4f];
        var trained = new TransitionModel(
            model.Transitions.Topology,
            [.. model.Transitions.States],
            [0, .. loops.SelectMany(loop => new[] { MathF.Log(loop), MathF.Log(1 - loop) })]);
        model = model with { Transitions = trained };
        KaldiWriter.WriteFile(
            Folder["kaldi/final.mdl"], IoOptions.Default, binary: true, writer => GmmModelWriter.Write(writer, model));

        RunResult averaged = ExportImported().Succeeded();
        Assert.That(ListedIn(HtkModels)["a"].Transitions[1][1], Is.EqualTo(0.25).Within(1e-6));
        Assert.That(averaged.Warnings.Single(), Does.EndWith("changes them by up to 0.15"));

        // The phones are sil, a_B, a_E, a_I and a_S.
        Folder.Write("kaldi/tree", "ContextDependency 3 1 ToPdf CE 0 EndContextDependency");
        Assert.That(ExportImported().Succeeded().Warnings, Is.Empty);
        Dictionary<string, HtkModel> listed = ListedIn(HtkModels);
        Assert.That(
            ((string[])["sil", "a+a", "a-a", "a-a+a", "a"]).Select(name => listed[name].Transitions[1][1]),
            Is.EqualTo(loops).Within(1e-6));
    }

    [TestCase("--kind=MFCC_D_A", "", "", "the Gaussians have 2 dimensions, which are not the 3 blocks of MFCC_D_A")]
    [TestCase("--word-internal", "", "", "the phones have no word-position marks")]
    [TestCase("--ci-phones=a", "", "", "the tree asks about the neighbours of a")]
    [TestCase("--kind=USER", "1 0 0  2 0 1", "1 0 1  2 0 0", "the tree gives sil the pdfs 0, which the model does not")]
    [TestCase("--kind=USER", "<DIMENSION> 2", "<Nnet3> 2", "found a neural network")]
    public void Inputs_that_do_not_fit_are_refused_and_an_earlier_export_stays(
        string option, string part, string replacement, string message)
    {
        Export([]).Succeeded();
        string[] before = [.. Directory.GetFiles(Folder["htk"]).Order().Select(File.ReadAllText)];

        string error = Export([option], part == "" ? GmmSamples.Model : GmmSamples.Model.Replace(part, replacement))
            .Failed();
        Assert.That(error, Does.StartWith(Folder.Root).And.Contain(message));
        Assert.That(Directory.GetFiles(Folder["htk"]).Order().Select(File.ReadAllText), Is.EqualTo(before));
    }
}
