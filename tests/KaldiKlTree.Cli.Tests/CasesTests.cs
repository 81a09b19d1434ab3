using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace KaldiKlTree.Cli.Tests;

/// <summary>Runs each command line of a corpus's <c>cases.tsv</c>, and compares with what Kaldi wrote for it.</summary>
[Parallelizable(ParallelScope.All)]
public sealed partial class CasesTests
{
    private static readonly string[] An4Only =
    [
        "2.stats", "summed.stats", "text.stats", "mapped.stats", "all-states.int", "k-means.int", "text.qst",
        "refined.qst", "rounded.tree", "thresholds.tree", "mixed-roots.tree", "global.tree", "refined.tree",
        "two-level.tree", "quin.stats", "quin.qst", "quin.tree", "repeated.ali", "not-reordered.ali",
    ];

    [TestCaseSource(nameof(Cases))]
    public void The_case_gives_Kaldis_bytes(string corpus, string name, int threads)
    {
        using var folder = new TempFolder();
        foreach (string entry in Directory.EnumerateFileSystemEntries(TestPaths.Corpus(corpus)))
            File.CreateSymbolicLink(folder[Path.GetFileName(entry)], entry);
        Directory.CreateDirectory(folder["made"]);

        Run(corpus, name, threads, folder);
    }

    [TestCase("prompts")]
    [TestCase("an4")]
    public void No_case_is_left_out(string corpus) => Assert.That(NamesIn(corpus), Is.EquivalentTo(Lines(corpus).Keys));

    private static IEnumerable<TestCaseData> Cases() =>
        from corpus in (string[])["prompts", "an4"]
        from name in NamesIn(corpus)
        from threads in (int[])[1, 4]
        select new TestCaseData(corpus, name, threads);

    /// <summary>Known without the large data, so that its cases are reported as skipped and do not vanish.</summary>
    private static IEnumerable<string> NamesIn(string corpus) =>
        Lines("prompts").Keys.Concat(corpus == "an4" ? An4Only : []);

    private static Dictionary<string, string> Lines(string corpus) =>
        File.ReadLines(TestPaths.Corpus(corpus, "cases.tsv")).Select(line => line.Split('\t'))
            .ToDictionary(fields => fields[0], fields => fields[1]);

    /// <summary>Runs a case into <c>made/</c>, after those of its inputs that are kept only as checksums.</summary>
    private static void Run(string corpus, string name, int threads, TempFolder folder)
    {
        string[] words = ExpectedFile().Replace(Lines(corpus)[name], input =>
        {
            if (File.Exists(folder[input.Value]))
                return input.Value;
            Run(corpus, input.Groups[1].Value, threads, folder);
            return $"made/{input.Groups[1].Value}";
        }).Replace("OUT", $"made/{name}").Split(' ', 2);
        KlTree.Shell($"kltree {words[0]} --num-threads={threads} {words[1]}", folder.Root).Succeeded();

        string[][] checksums = [.. File.ReadLines(folder["expected.sha256"]).Select(line => line.Split("  "))
            .Where(fields => fields[1] == name || fields[1] == $"{name}.map")];
        Assert.That(checksums, Is.Not.Empty);
        foreach (string[] fields in checksums)
        {
            byte[] made = File.ReadAllBytes(folder[$"made/{fields[1]}"]);
            Assert.That(Convert.ToHexStringLower(SHA256.HashData(made)), Is.EqualTo(fields[0]), fields[1]);
        }
    }

    [GeneratedRegex(@"expected/([\w.-]+)")]
    private static partial Regex ExpectedFile();
}
