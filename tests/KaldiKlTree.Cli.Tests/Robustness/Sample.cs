using KaldiKlTree.Fuzz;

namespace KaldiKlTree.Cli.Tests.Robustness;

/// <summary>A small valid file from <c>testdata/samples/</c>, with its parser.</summary>
internal sealed record Sample(Parser Parser, string File, byte[] Bytes)
{
    public static IEnumerable<Sample> All =>
        from parser in Parsers.All
        from path in Directory.GetFiles(TestPaths.TestData($"samples/{parser.Name}")).Order()
        select new Sample(parser, Path.GetFileName(path), System.IO.File.ReadAllBytes(path));

    public static IEnumerable<Sample> Text => All.Where(sample => sample.IsText);

    public static IEnumerable<Sample> Binary => All.Where(sample => !sample.IsText);

    private bool IsText => Path.GetExtension(File) == ".txt";

    public override string ToString() => $"{Parser}/{File}";
}
