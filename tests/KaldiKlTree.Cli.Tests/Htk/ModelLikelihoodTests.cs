using System.Globalization;
using static KaldiKlTree.Testing.GmmSamples;

namespace KaldiKlTree.Cli.Tests.Htk;

/// <summary>Compares the scores that HTK's and Kaldi's programs give converted models with the formula.</summary>
internal sealed class ModelLikelihoodTests : ModelTest
{
    private static readonly double[][] Frames = [[1, -1], [2.5, 0.5], [3, 1], [-2.5, 6]];

    private string Features => $"ark:{Folder.Write("feats", "u [ 1 -1\n 2.5 0.5\n 3 1\n -2.5 6 ]\n")}";

    [Test]
    [Category("Htk")]
    public void HVite_scores_an_exported_model_by_its_Gaussians_and_transitions([Values] bool binary)
    {
        Export([$"--binary={binary}", "--ci-phones=sil"]).Succeeded();
        ToHtk("feats", Features, Folder["files"]).Succeeded();
        Folder.Write("dict", "A a\nSIL sil\n");
        Folder.Write("files/u.lab", "SIL\nA\nA\n");
        RunHtk("HVite -a -m -C htk/hvite.conf -H htk/hmmdefs dict htk/tiedlist files/u.htk");

        double[] expected =
        [
            Math.Log(Density(Frames[0], [1, -2], [2, 4]) * 0.5),
            Math.Log(AfterSilence(Frames[1]) * 0.75 * AfterSilence(Frames[2]) * 0.25),
            Math.Log(Density(Frames[3], [-3, 8], [0.25, 16]) * 0.75),
        ];
        Assert.That(Fields(Folder["files/u.rec"]).Select(line => Number(line[3])), Is.EqualTo(expected).Within(1e-4));

        static double AfterSilence(double[] x) =>
            (0.25 * Density(x, [4, 0], [1, 0.5])) + (0.75 * Density(x, [0, 2], [1, 1]));
    }

    [Test]
    [Category("Htk")]
    public void HHEd_finds_the_states_of_the_list_in_the_exported_trees_and_its_binary_file_comes_back()
    {
        Export(["--ci-phones=sil"]).Succeeded();
        Folder.Write("seen", "sil\na\nsil-a\n");
        Folder.Write("full", "sil\nsil-a+sil\na-a+sil\n");
        Folder.Write("add.hed", "LT htk/trees\nAU full\n");
        RunHtk("HHEd -B -H htk/hmmdefs -w added add.hed seen");
        ToKaldi("model", Folder["added"], Folder["full"], Folder["kaldi"]).Succeeded();

        Assert.That(MeansIn("sil a sil", "a a sil", "a sil a"), Is.EqualTo([4, -3, 1]));
    }

    [Test]
    [Category("Kaldi")]
    public void Kaldi_scores_an_imported_model_by_its_Gaussians([Values] bool binary)
    {
        Import(HtkSamples.Models, "a b-a+b\naa aa+b\n", $"--binary={binary}").Succeeded();
        string program = TestPaths.Kaldi("src/gmmbin/gmm-compute-likes");
        string likes = KlTree.Shell(
            $"PATH=$PATH:$BIN; gmm-compute-likes kaldi/final.mdl {Features} ark:likes",
            Folder.Root,
            ("BIN", $"{Path.GetDirectoryName(program)}:{TestPaths.Kaldi("src/bin")}")).Succeeded().Error;

        IEnumerable<double> expected = Frames.SelectMany(x => new[]
        {
            Math.Log((0.25 * Density(x, [4, 0], [1, 1])) + (0.75 * Density(x, [0, 0], [1, 1]))),
            Math.Log(Density(x, [1, -2], [3, 4])),
        });
        Assert.That(Matrices(Folder["likes"])["u"], Is.EqualTo(expected).Within(1e-4), likes);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
