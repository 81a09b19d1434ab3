using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// A <see cref="CriterionRecord"/> as text: the line <c>version 1</c>, and then a key and its value on each line. The
/// value is the rest of the line, so a path needs no quotes. A line that starts with <c>#</c> is a comment.
/// </summary>
internal static class CriterionFile
{
    /// <summary>What is added to the name of the file that a record is about.</summary>
    public const string Suffix = ".criterion";

    private const int Version = 1;

    private const string VersionKey = "version", CriterionKey = "criterion", StatisticsKey = "statistics";
    private const string CodebookKey = "codebook", InPlaceOfKey = "in-place-of", ChecksumKey = "checksum";
    private const string ChosenByKey = "chosen-by";

    public static CriterionRecord Read(string path)
    {
        using var lines = new LineReader(Input.OpenFile(path), path, "a criterion file");
        return Read(lines);
    }

    public static CriterionRecord Read(LineReader lines)
    {
        CriterionRecord? record = null;
        while (lines.TryReadLine(out string? line))
        {
            if (line.StartsWith('#'))
                continue;

            (string key, string value) = LineReader.SplitFirst(line);
            record = record is null ? Start(key, value, lines) : Add(record, key, value, lines);
        }

        return record ?? throw lines.WrongKind();
    }

    public static void Write(TextWriter text, CriterionRecord record)
    {
        WriteLine(VersionKey, $"{Version}");
        WriteLine(CriterionKey, record.Criterion is { } kind ? CriterionInfo.Of(kind).Name : null);
        WriteLine(StatisticsKey, record.Statistics);
        WriteLine(CodebookKey, record.Codebook);
        WriteLine(InPlaceOfKey, record.InPlaceOf);
        WriteLine(ChecksumKey, record.Checksum);
        WriteLine(ChosenByKey, record.ChosenBy);

        // A command that stands for a file may span several lines.
        void WriteLine(string key, string? value)
        {
            if (!string.IsNullOrWhiteSpace(value))
                text.WriteLine($"{key} {value.Replace('\n', ' ').Replace('\r', ' ')}");
        }
    }

    private static CriterionRecord Start(string key, string value, LineReader lines) =>
        key == VersionKey && value == $"{Version}"
            ? new CriterionRecord()
            : throw lines.Error(
                $"expected '{VersionKey} {Version}', found '{ByteText.Printable($"{key} {value}".Trim())}'; "
                + "if a later kltree wrote the file, use that one, and otherwise remove the file");

    private static CriterionRecord Add(CriterionRecord record, string key, string value, LineReader lines) => key switch
    {
        _ when value is "" => throw lines.Error($"expected a key and a value, found only '{ByteText.Printable(key)}'"),
        CriterionKey => record with { Criterion = CriterionNamed(value, lines) },
        StatisticsKey => record with { Statistics = value },
        CodebookKey => record with { Codebook = value },
        InPlaceOfKey => record with { InPlaceOf = value },
        ChecksumKey => record with { Checksum = value },
        ChosenByKey => record with { ChosenBy = value },
        _ => throw lines.Error(
            $"expected a key such as {CriterionKey}, {StatisticsKey} or {CodebookKey}, "
            + $"found '{ByteText.Printable(key)}'"),
    };

    private static CriterionKind CriterionNamed(string name, LineReader lines) =>
        CriterionInfo.All.FirstOrDefault(info => info.Name.Equals(name, StringComparison.OrdinalIgnoreCase))?.Kind
        ?? throw lines.Error(
            $"expected one of {string.Join(", ", CriterionInfo.All.Select(info => info.Name))}, "
            + $"found '{ByteText.Printable(name)}'");
}
