using System.Text.RegularExpressions;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>An utterance of an HTK script file.</summary>
internal sealed record FeatureEntry(string Key, string Path, FrameRange? Range)
{
    public HtkFeatures Load()
    {
        using var file = new ByteReader(Input.OpenFile(Path), Path) { Key = Key };
        return FeatureReader.Read(file, Range);
    }
}

/// <summary>Reads an HTK script file: on each line <c>[logical=]path[[first,last]]</c>, perhaps in quotes.</summary>
internal static partial class FeatureScriptReader
{
    /// <param name="name">The script.</param>
    /// <param name="options">What may be done to read it.</param>
    /// <param name="keyFolders">How many folders of a path its key keeps.</param>
    /// <returns>At least one entry. All the files are there.</returns>
    public static List<FeatureEntry> Read(string name, IoOptions options, int keyFolders = 0)
    {
        using var lines =
            LineReader.Open(name, options, "an HTK script file, with the path of a feature file on each line");
        return Read(lines, new ScriptPaths(name, options.Warn).Locate, keyFolders);
    }

    /// <param name="lines">The script.</param>
    /// <param name="locate">The path under which a file can be opened, or null if it is not there.</param>
    /// <param name="keyFolders">How many folders of a path its key keeps.</param>
    public static List<FeatureEntry> Read(LineReader lines, Func<string, string?> locate, int keyFolders = 0)
    {
        var keys = new FileKeys(keyFolders);
        List<FeatureEntry> entries = [];
        while (lines.TryReadLine(out string? line))
        {
            string entry = line is [('"' or '\'') and var open, .. var inside, var close] && close == open
                ? inside
                : line;
            FrameRange? range = null;
            if (RangeAtEnd().Match(entry) is { Success: true } match)
            {
                int first = lines.ParseInt32(match.Groups[1].ValueSpan.Trim(), "a first frame");
                range =
                    new FrameRange(first, lines.ParseInt32(match.Groups[2].ValueSpan.Trim(), "a last frame", first));
                entry = entry[..match.Index];
            }

            int equals = locate(entry) is null ? entry.IndexOf('=') : -1;
            string physical = entry[(equals + 1)..], logical = equals < 0 ? entry : entry[..equals];
            string path = locate(physical) ?? throw NotFound(lines, physical);
            entries.Add(new FeatureEntry(keys.KeyOf(logical, $"{lines.Name}: line {lines.LineNumber}"), path, range));
        }

        return entries.Count > 0 ? entries : throw lines.WrongKind();
    }

    private static KaldiFormatException NotFound(LineReader lines, string path) => lines.Kind.HasSignature
        ? lines.WrongKind()
        : lines.Error(
            $"there is no file '{ByteText.Printable(path, 200)}'; expected one path or name=path[first,last] on each "
            + "line");

    [GeneratedRegex(@"\[([^\[\],]*),([^\[\],]*)\]$")]
    private static partial Regex RangeAtEnd();
}
