using KaldiKlTree.Core.TimedPhones;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.TimedPhones;

/// <summary>An interval tier, less its empty intervals.</summary>
internal sealed record IntervalTier(string Name, List<TimedLabel> Labels);

/// <summary>The interval tiers of a TextGrid, and the seconds at which it starts and ends.</summary>
internal sealed record TextGrid(double Start, double End, List<IntervalTier> Tiers);

/// <summary>Reads Praat's TextGrids, in the long or the short text form. Point tiers are skipped.</summary>
internal static class TextGridReader
{
    private const string SaveAsText = "open it in Praat and choose 'Save as text file'";

    /// <summary>Whether a first line is that of a Praat text file.</summary>
    public static bool IsFirstLine(string line) =>
        line.Contains("\"ooTextFile", StringComparison.Ordinal) || IsChronological(line);

    /// <summary>Refuses Praat's binary form by name, which would otherwise be taken for damaged text.</summary>
    public static void RefuseBinary(ByteReader bytes)
    {
        ReadOnlySpan<byte> signature = "ooBinaryFile"u8;
        if (bytes.Peek(signature.Length).StartsWith(signature))
            throw new KaldiFormatException(bytes.Name, null, null, $"this is Praat's binary form; {SaveAsText}");
    }

    /// <param name="lines">The file, after its first line.</param>
    /// <param name="firstLine">That line.</param>
    public static TextGrid Read(LineReader lines, string firstLine)
    {
        if (IsChronological(firstLine))
            throw lines.Error($"this is Praat's chronological form; {SaveAsText}");
        var scanner = new PraatScanner(lines, firstLine);
        scanner.ReadString("the file type");
        if (scanner.ReadString("the object class") is not "TextGrid" and var other)
            throw lines.Error($"expected a TextGrid, found Praat's '{ByteText.Printable(other)}'");

        double start = scanner.ReadNumber("the start time");
        double end = scanner.ReadNumber("the end time");
        List<IntervalTier> tiers = [];
        for (int left = scanner.ReadExists() ? scanner.ReadCount("the number of tiers") : 0; left > 0; left--)
        {
            if (ReadTier(scanner, lines) is { } tier)
                tiers.Add(tier);
        }

        return scanner.HasValue() ? throw scanner.Expected("the end of the file") : new TextGrid(start, end, tiers);
    }

    private static bool IsChronological(string line) =>
        line.StartsWith("\"Praat chronological", StringComparison.Ordinal);

    private static IntervalTier? ReadTier(PraatScanner scanner, LineReader lines)
    {
        string kind = scanner.ReadString("the class of a tier");
        if (kind is not ("IntervalTier" or "TextTier"))
            throw lines.Error($"expected IntervalTier or TextTier, found '{ByteText.Printable(kind)}'");
        string name = scanner.ReadString("the name of the tier");
        scanner.ReadNumber("the start time of the tier");
        scanner.ReadNumber("the end time of the tier");
        int count = scanner.ReadCount("the size of the tier");
        if (kind is "IntervalTier")
            return new IntervalTier(name, ReadIntervals(scanner, lines, count));

        for (int i = 0; i < count; i++)
        {
            scanner.ReadNumber("the time of a point");
            scanner.ReadString("the mark of a point");
        }

        return null;
    }

    private static List<TimedLabel> ReadIntervals(PraatScanner scanner, LineReader lines, int count)
    {
        List<TimedLabel> labels = [];
        for (int i = 0; i < count; i++)
        {
            double start = scanner.ReadNumber("the start time of an interval");
            double end = scanner.ReadNumber("the end time of an interval");
            string text = scanner.ReadString("the text of an interval");
            if (text.Length == 0)
                continue;
            if (start < 0 || end < start)
                throw lines.Error($"the interval runs from {start} to {end}; it must run forwards, from 0 or later");
            labels.Add(new TimedLabel(start, end, text, lines.LineNumber));
        }

        return labels;
    }
}
