using System.Text;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Tests.Htk;

/// <summary>Gives each test a folder, and ways to read what kltree and HTK write there.</summary>
internal abstract class HtkTest
{
    protected TempFolder Folder { get; private set; } = null!;

    protected string Phones => Folder["lang/phones.txt"];

    protected string Topo => Folder["lang/topo"];

    [SetUp]
    public void MakeFolder() => Folder = new TempFolder();

    [TearDown]
    public void RemoveFolder() => Folder.Dispose();

    protected static string Reference(string path) => TestPaths.Reference($"htk/{path}");

    protected static RunResult ToKaldi(params string[] words) => KlTree.Run(["htk-to-kaldi", .. words]);

    protected static RunResult ToHtk(params string[] words) => KlTree.Run(["kaldi-to-htk", .. words]);

    /// <summary>The words of each line of a file, which may be gzipped.</summary>
    protected static IEnumerable<string[]> Fields(string path)
    {
        using var lines = LineReader.Open(path, IoOptions.Default);
        while (lines.TryReadFields(out string[]? fields))
            yield return fields;
    }

    protected static Dictionary<string, float[]> Matrices(string archive)
    {
        using var table = TableReader.Open($"ark:{archive}", IoOptions.Default);
        Dictionary<string, float[]> matrices = [];
        for (var matrix = new MatrixRecord(); table.TryRead(matrix, out string? key);)
            matrices.Add(key, matrix.ToArray());
        return matrices;
    }

    /// <summary>The left, central and right phone of a model's name.</summary>
    protected static int[] PhonesOf(string name, PhoneTable names)
    {
        string[] parts = $"{(name.Contains('-') ? "" : "<eps>-")}{name}+<eps>".Split('-', '+');
        return [.. parts.Take(3).Select(phone => names.TryGetId(phone, out int id) ? id : -1)];
    }

    /// <summary>A macro file with a model for each phone, of one feature.</summary>
    protected static string MonophoneModels(Topology topology, IEnumerable<(int Id, string Name)> phones)
    {
        var text = new StringBuilder("~o <STREAMINFO> 1 1 <VECSIZE> 1 <NULLD><USER><DIAGC>\n");
        foreach ((int phone, string name) in phones)
        {
            IReadOnlyList<HmmState> states = topology[phone].States;
            Transition[][] rows = [[new(0, 1)], .. states.Select(state => state.Transitions)];
            text.AppendJoin('\n',
            [
                $"~h \"{name}\" <BEGINHMM> <NUMSTATES> {rows.Length}",
                .. Enumerable.Range(2, states.Count - 1).Select(s => $"<STATE> {s} <MEAN> 1 {s} <VARIANCE> 1 1"),
                $"<TRANSP> {rows.Length}",
                .. rows.Select(row => string.Join(' ', Enumerable.Range(-1, rows.Length).Select(
                    to => row.Where(arc => arc.To == to).Sum(arc => arc.Probability)))),
                "<ENDHMM>\n",
            ]);
        }

        return text.ToString();
    }

    protected void MakeLang(params string[] words) => ToKaldi(["lang", .. words, Folder["lang"]]).Succeeded();

    /// <summary>Runs a script in the folder, with HTK's programs on the path.</summary>
    protected RunResult RunHtk(string script) => KlTree.Shell(
        $"set -e; PATH=$PATH:$HTK/bin; {script}", Folder.Root, ("HTK", TestPaths.FolderFrom("HTK_ROOT", "a built HTK")))
        .Succeeded();

    /// <summary>The state macros of each model in a text macro file that HHEd wrote.</summary>
    protected static Dictionary<string, string[]> StatesOfModels(string path) =>
        File.ReadAllText(path).Split("~h \"").Skip(1).ToDictionary(
            model => model[..model.IndexOf('"')],
            model => model.Split("~s \"").Skip(1).Select(state => state[..state.IndexOf('"')]).ToArray());
}
