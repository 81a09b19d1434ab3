using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>An extended file name on each line.</summary>
internal static class NameListFile
{
    public static List<string> Read(string name, IoOptions options)
    {
        using var reader = LineReader.Open(name, options, "a list of files");
        List<string> names = [];
        while (reader.TryReadLine(out string? line))
            names.Add(reader.Kind.HasSignature ? throw reader.WrongKind() : line);
        return names.Count > 0
            ? names
            : throw new KlTreeException($"{reader.Name}: expected a file name on each line, found none");
    }
}
