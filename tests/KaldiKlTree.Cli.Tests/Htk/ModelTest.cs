using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Tests.Htk;

/// <summary>Converts a model in the test's folder, into <c>kaldi/</c> or <c>htk/</c>, and reads the result.</summary>
internal abstract class ModelTest : HtkTest
{
    protected const string Options = "~o <VECSIZE> 1 <USER>\n";

    protected GmmModel KaldiModel => GmmModelReader.Read(Folder["kaldi/final.mdl"], IoOptions.Default);

    protected HtkGmmSet HtkModels => ModelSetReader.ReadGmms([Folder["htk/hmmdefs"]], IoOptions.Default).Models;

    /// <summary>A state macro that can be told from all others by its mean.</summary>
    protected static string State(int mean) => $"~s S{mean} <MEAN> 1 {mean} <VARIANCE> 1 1\n";

    /// <summary>A model of <see cref="State"/> macros, from left to right unless the rows are given.</summary>
    protected static string Model(string name, int[] states, string? rows = null)
    {
        int size = states.Length + 2;
        rows ??= string.Join(' ',
            from row in Enumerable.Range(0, size)
            from column in Enumerable.Range(0, size)
            select row == 0 ? (column == 1 ? "1" : "0") : row < size - 1 && column - row is 0 or 1 ? "0.5" : "0");
        return $"~h \"{name}\" <BEGINHMM> <NUMSTATES> {size} "
            + string.Concat(states.Select((state, i) => $"<STATE> {i + 2} ~s S{state} "))
            + $"<TRANSP> {size} {rows} <ENDHMM>\n";
    }

    protected RunResult Import(string models, string list, params string[] options) =>
        ToKaldi(["model", .. options, Folder.Write("mmf", models), Folder.Write("list", list), Folder["kaldi"]]);

    /// <summary>Exports <see cref="GmmSamples"/>, with another model if one is given.</summary>
    protected RunResult Export(string[] options, string model = GmmSamples.Model) => ToHtk(
    [
        "model", .. options, Folder.Write("phones.txt", GmmSamples.Phones), Folder.Write("final.mdl", model),
        Folder.Write("tree", GmmSamples.Tree), Folder["htk"],
    ]);

    protected RunResult ExportImported(params string[] options) => ToHtk(
    [
        "model", .. options, Folder["kaldi/phones.txt"], Folder["kaldi/final.mdl"], Folder["kaldi/tree"], Folder["htk"],
    ]);

    /// <summary>Gives the first mean of each state of the central phone in a window such as <c>"- a b"</c>.</summary>
    protected Func<string, float[]> KaldiMeans()
    {
        GmmModel model = KaldiModel;
        PhoneTable names = PhoneTableFile.Read(Folder["kaldi/phones.txt"], IoOptions.Default);
        Dictionary<string, int> ids = names.Entries.ToDictionary();
        DecisionTree tree = TreeReader.Read(Folder["kaldi/tree"], IoOptions.Default);
        return window =>
        {
            int[] phones = [.. window.Split(' ').Select(name => name == "-" ? 0 : ids[name])];
            Assert.That(phones, Has.Length.EqualTo(tree.Window.Width));
            int classes = model.Transitions.Topology[phones[tree.Window.CentralPosition]].PdfClassCount;
            return [.. Enumerable.Range(0, classes).Select(c => model.Pdfs[tree.PdfOf([c, .. phones])].Means[0])];
        };
    }

    protected IEnumerable<float> MeansIn(params string[] windows) => windows.SelectMany(KaldiMeans());

    /// <summary>The exported model of each name in the tied list.</summary>
    protected Dictionary<string, HtkModel> ListedIn(HtkGmmSet set)
    {
        Dictionary<string, HtkModel> physical = set.Models.Models.ToDictionary(model => model.Name);
        return Fields(Folder["htk/tiedlist"]).ToDictionary(line => line[0], line => physical[line[^1]]);
    }
}
