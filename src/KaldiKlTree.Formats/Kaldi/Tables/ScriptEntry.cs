using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>A line of an scp file.</summary>
/// <param name="Key">The first field.</param>
/// <param name="Location">The rest: an extended file name, and perhaps a range.</param>
/// <param name="Line">The line number, for messages.</param>
internal readonly record struct ScriptEntry(string Key, string Location, int Line)
{
    /// <summary>The file that holds the value, if it is named by a relative path.</summary>
    public string? RelativePath =>
        Source is { Kind: NameKind.File } name && !Path.IsPathRooted(name.Target) ? name.Target : null;

    /// <summary>
    /// Where the value is read from; null if the location is malformed, which reading it will report.
    /// </summary>
    public ExtendedName? Source
    {
        get
        {
            try
            {
                return ExtendedName.ForReading(MatrixRange.SplitOff(Location).Name);
            }
            catch (KlTreeException)
            {
                return null;
            }
        }
    }

    public static IEnumerable<ScriptEntry> Enumerate(LineReader lines)
    {
        while (TryRead(lines, out ScriptEntry entry))
            yield return entry;
    }

    public static LineReader OpenFile(string name, IoOptions options) =>
        LineReader.Open(name, options, "an scp file (an archive is read with 'ark:')");

    public static bool TryRead(LineReader lines, out ScriptEntry entry)
    {
        entry = default;
        if (ReadLine(lines) is not { } line)
            return false;

        (string key, string location) = LineReader.SplitFirst(line);
        if (key.Length > Limits.KeyBytes)
            throw lines.Error($"the key is longer than the limit of {Limits.KeyBytes} bytes");
        if (location is "" or "[")
        {
            throw lines.LineNumber == 1 && lines.Kind.IsRecognised
                ? lines.WrongKind()
                : lines.Error($"expected a key and a file name, found '{ByteText.Printable(line)}'");
        }

        entry = new(key, location, lines.LineNumber);
        return true;
    }

    /// <summary>Reads all lines by key, and refuses a key that occurs twice.</summary>
    public static Dictionary<string, ScriptEntry> ReadAll(LineReader lines, bool sorted = false)
    {
        Dictionary<string, ScriptEntry> entries = [];
        for (string? previous = null; TryRead(lines, out ScriptEntry entry); previous = entry.Key)
        {
            if (sorted && previous is not null && ByteText.Compare(previous, entry.Key) > 0)
                throw new KlTreeException(TableReader.Unsorted(lines.Name, previous, entry.Key));
            if (!entries.TryAdd(entry.Key, entry))
            {
                throw lines.Error(
                    $"the key '{ByteText.Printable(entry.Key, 200)}' is already in line {entries[entry.Key].Line}");
            }
        }

        return entries;
    }

    private static string? ReadLine(LineReader lines)
    {
        try
        {
            return lines.TryReadLine(out string? line) ? line : null;
        }
        catch (KaldiFormatException) when (NumPyAdvice.Covers(lines.Kind))
        {
            throw NumPyAdvice.WrongKind(lines.Name, lines.Kind, FileKind.ScriptFile);
        }
    }
}
