using System.Globalization;
using KaldiKlTree.Core.TimedPhones;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.TimedPhones;

/// <summary>Reads lines of <c>key channel start duration phone [confidence]</c>, in any order.</summary>
internal static class CtmReader
{
    /// <summary>NIST's form may have a type and a speaker after the confidence.</summary>
    private const int MinFields = 5, MaxFields = 8;

    /// <summary>Whether a first line is surely a CTM's, and not an HTK label with a score.</summary>
    public static bool IsFirstLine(string line)
    {
        string[] fields = LineReader.Split(line);
        return line.StartsWith(";;", StringComparison.Ordinal)
            || (HasShape(fields) && (!IsNumber(fields[0]) || !IsNumber(fields[1]) || fields[2].Contains('.')));
    }

    /// <param name="lines">The file, after its first line.</param>
    /// <param name="firstLine">That line.</param>
    public static List<TimedUtterance> Read(LineReader lines, string firstLine)
    {
        Dictionary<string, (string Channel, List<TimedLabel> Phones)> utterances = [];

        // A corpus has millions of labels but few different ones, so each is stored once.
        Dictionary<string, string> labels = [];
        for (string? line = firstLine; line is not null; lines.TryReadLine(out line))
        {
            string[] fields = [.. LineReader.Split(line).TakeWhile(field => field is not [';', ';', ..])];
            if (fields is [] or [['#', ..], ..])
                continue;
            TimedLabel label = Parse(lines, line, fields);
            labels.TryAdd(label.Text, label.Text);

            (string key, string channel) = (fields[0], fields[1]);
            if (!utterances.TryGetValue(key, out (string Channel, List<TimedLabel> Phones) utterance))
                utterances[key] = utterance = (channel, []);
            if (utterance.Channel != channel)
            {
                throw lines.Error(
                    $"'{ByteText.Printable(key)}' has the channel '{ByteText.Printable(channel)}' here and "
                    + $"'{ByteText.Printable(utterance.Channel)}' in line {utterance.Phones[0].Line}; give each "
                    + "channel a key of its own");
            }

            utterance.Phones.Add(label with { Text = labels[label.Text] });
        }

        if (utterances.Count == 0)
            throw lines.Error("expected timed phones, found only comments; check the step that writes the file");
        return
        [
            .. utterances.Select(entry => new TimedUtterance(
                entry.Key, lines.Name, [.. entry.Value.Phones.OrderBy(label => (label.Start, label.End))])),
        ];
    }

    private static TimedLabel Parse(LineReader lines, string line, string[] fields)
    {
        if (!HasShape(fields))
            throw NotCtm(lines, line, fields);
        double start = double.Parse(fields[2], CultureInfo.InvariantCulture);
        double duration = double.Parse(fields[3], CultureInfo.InvariantCulture);
        return start >= 0 && duration >= 0 && double.IsFinite(start + duration)
            ? new TimedLabel(start, start + duration, fields[4], lines.LineNumber)
            : throw lines.Error($"expected a start and a duration of 0 or more, found {start} and {duration}");
    }

    private static bool HasShape(ReadOnlySpan<string> fields)
    {
        if (fields.Length is < MinFields or > MaxFields || !IsNumber(fields[2]) || !IsNumber(fields[3]))
            return false;
        bool hasTimeForPhone = fields[4].Contains('.') && IsNumber(fields[4]);
        return !hasTimeForPhone && (fields.Length == MinFields || IsNumber(fields[5]) || fields[5] is "NA" or "-");
    }

    private static KaldiFormatException NotCtm(LineReader lines, string line, string[] fields)
    {
        const int MaxSpacesInKey = 8;
        bool isHtk = line.StartsWith("#!MLF!#", StringComparison.Ordinal) || line is ['"', .., '"'];
        if (lines.Kind.HasSignature && !isHtk)
            return lines.WrongKind();

        bool keyHasSpaces = Enumerable.Range(1, Math.Min(fields.Length, MaxSpacesInKey))
            .Any(skipped => HasShape(fields.AsSpan(skipped)));
        bool hasCommas = fields.Length >= MinFields && HasShape([.. fields.Select(field => field.Replace(',', '.'))]);
        bool isLabelFile = fields is [string start, string end, _] && IsNumber(start) && IsNumber(end);
        string cure =
            keyHasSpaces ? "; a key must not hold spaces, so rename the utterance"
            : hasCommas ? "; write numbers with a decimal point"
            : isHtk ? "; for HTK's labels, use kltree htk-to-kaldi ali-dir"
            : isLabelFile ? "; add the key and the channel, and give durations in place of end times"
            : "";
        return lines.Error(
            $"expected a CTM's 'key channel start duration phone', found '{ByteText.Printable(line)}'{cure}");
    }

    private static bool IsNumber(string field) =>
        double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value);
}
