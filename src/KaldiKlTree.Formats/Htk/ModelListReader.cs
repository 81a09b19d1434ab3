using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Reads an HMM list: on each line a logical model's name, and perhaps that of its physical model.</summary>
internal static class ModelListReader
{
    /// <returns>The logical names; at least one.</returns>
    public static List<string> Read(string name, IoOptions options)
    {
        using var lines = LineReader.Open(name, options, "an HTK list of phones or models");
        return Read(lines);
    }

    public static List<string> Read(LineReader lines)
    {
        var scanner = new HtkScanner(lines);
        List<string> names = [];
        while (scanner.NextLine())
        {
            if (names.Count == 0 && lines.Kind.HasSignature)
                throw lines.WrongKind();
            names.Add(scanner.ReadWord("a model's name"));
            if (!scanner.AtLineEnd)
                scanner.ReadWord("a physical model's name");
            if (!scanner.AtLineEnd)
                throw scanner.Expected("one or two names on a line of a model list");
        }

        return names.Count > 0 ? names : throw lines.WrongKind();
    }
}
