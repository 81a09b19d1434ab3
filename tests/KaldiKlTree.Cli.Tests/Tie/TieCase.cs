using System.Globalization;
using System.Security.Cryptography;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>A copy of the telephone prompts that a test may change, and a place for the output.</summary>
internal sealed class TieCase : IDisposable
{
    /// <summary>With these, the tree is the one that Kaldi's recipe makes: see <see cref="AssertIsKaldis"/>.</summary>
    public static readonly string[] AsKaldi = ["--input=features", "--max-leaves=250"];

    private readonly TempFolder _temp = new();

    /// <param name="frames">The folder of the corpus that becomes <c>frames/</c>.</param>
    /// <param name="name">The folder that holds it all.</param>
    public TieCase(string frames = "log-post", string name = "case")
    {
        Root = _temp[name];
        foreach ((string source, string copy) in new[] { ("lang", "lang"), ("ali", "ali"), (frames, "frames") })
        {
            foreach (string file in Directory.GetFiles(Prompts(source), "*", SearchOption.AllDirectories))
            {
                string target = this[Path.Combine(copy, Path.GetRelativePath(Prompts(source), file))];
                Directory.CreateDirectory(Path.GetDirectoryName(target)!);
                File.Copy(file, target);
            }
        }

        (Table, Out) = ($"ark:{this["frames/JOB.ark"]}", this["out"]);
    }

    public string Root { get; }

    public string Table { get; set; }

    public string Out { get; set; }

    public string this[string name] => Path.Combine(Root, name);

    public static string Prompts(string path) => TestPaths.Corpus("prompts", path);

    /// <summary>The stages that a log at <c>--verbose=1</c> shows to have run, each with its number of jobs.</summary>
    public static Dictionary<string, int> JobsRun(RunResult result) => result.Error.Split('\n')
        .Select(line => line.Split(' '))
        .Where(words => words is ["VLOG[1]", _, _, _, "running", _, "of", _, "jobs"])
        .GroupBy(words => words[3].TrimEnd(':'), words => int.Parse(words[5], CultureInfo.InvariantCulture))
        .ToDictionary(stage => stage.Key, stage => stage.Sum());

    public static IEnumerable<(string Key, int[] Ids)> ReadAlignments(string rspecifier)
    {
        using var table = TableReader.Open(rspecifier, IoOptions.Default);
        for (var record = new IntegerVectorRecord(); table.TryRead(record, out string? key);)
            yield return (key, record.Values.ToArray());
    }

    /// <summary>Asserts that two output directories hold the same tree, model, alignments and tables.</summary>
    public static void AssertSame(string actual, string expected)
    {
        string[] names =
            ["tree", "final.mdl", "ali.1.gz", "ali.2.gz", "num_jobs", "tied-states.csv", "leaves.csv", "splits.tsv"];
        foreach (string name in names)
            AssertSameBytes(Path.Combine(actual, name), Path.Combine(expected, name));
    }

    public static void AssertSameBytes(string actual, string expected) =>
        Assert.That(
            File.ReadAllBytes(actual).SequenceEqual(File.ReadAllBytes(expected)), $"{actual} differs from {expected}");

    public string[] Words(params string[] options) =>
        ["tie", "--verbose=1", .. options, this["lang"], this["ali"], Table, Out];

    /// <summary>The same call, for a shell.</summary>
    public string Command(params string[] options) => ShellWords.Join(["kltree", .. Words(options)]);

    public RunResult Tie(params string[] options) => KlTree.Run(Words(options));

    public string Output(string name) => Path.Combine(Out, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    /// <summary>Writes the frames of a job anew, each matrix as a function leaves it or, for null, left out.</summary>
    public void ChangeFrames(int job, Func<string, float[][], float[][]?> change)
    {
        string table = $"ark:{this[$"frames/{job}.ark"]}";
        using var reader = TableReader.Open(table, IoOptions.Default);
        using var writer = TableWriter.Create(table, IoOptions.Default);
        float[] buffer = [];
        for (var matrix = new MatrixRecord(); reader.TryRead(matrix, out string? key);)
        {
            if (change(key, [.. matrix.Decode(ref buffer).ToArray().Chunk(matrix.Columns)]) is { } rows)
                writer.WriteMatrix(key, [.. rows.SelectMany(row => row)], rows.Length, rows[0].Length);
        }

        writer.Commit();
    }

    /// <summary>Asserts that the tree, the model and the first job's alignments are those that Kaldi wrote.</summary>
    public void AssertIsKaldis()
    {
        AssertSameBytes(Output("tree"), Prompts("expected/recipe.tree"));
        AssertSameBytes(Output("final.mdl"), Prompts("expected/recipe.mdl"));
        using var converted = Input.OpenFile(Output("ali.1.gz"));
        Assert.That(
            File.ReadLines(Prompts("expected.sha256"))
                .Single(line => line.EndsWith("converted.ali", StringComparison.Ordinal)),
            Does.StartWith(Convert.ToHexStringLower(SHA256.HashData(converted))));
        Assert.That(
            ReadAlignments($"ark:{Output("ali.2.gz")}").Count(),
            Is.EqualTo(ReadAlignments($"ark:{this["ali/ali.2.gz"]}").Count()));
    }

    /// <summary>Asserts that the output directory, if there is one, holds no file.</summary>
    public void AssertNothingWritten() => Assert.That(Directory.Exists(Out) ? Directory.GetFiles(Out) : [], Is.Empty);

    public void Dispose() => _temp.Dispose();
}
