using System.Globalization;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Phones joined by colons, as in <c>context_indep.csl</c>.</summary>
internal static class ColonList
{
    /// <summary>Reads a set, ascending, which may be empty.</summary>
    public static int[] Read(string name, IoOptions options)
    {
        using var reader = LineReader.Open(name, options, "a colon-separated list");
        return Read(reader);
    }

    public static int[] Read(LineReader reader)
    {
        List<string> lines = [];
        while (reader.TryReadLine(out string? line))
            lines.Add(line);

        string text = string.Join(':', lines);
        SortedSet<int> values = [];
        foreach (string field in string.IsNullOrWhiteSpace(text) ? [] : text.Split(':'))
        {
            if (!int.TryParse(field, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value)
                || value is < 1 or > Limits.PhoneId)
            {
                throw new KlTreeException(
                    $"{reader.Name}: expected numbers from 1 to {Limits.PhoneId} joined by colons, such as 1:2:3, " +
                    $"found '{ByteText.Printable(field)}'");
            }

            if (!values.Add(value))
                throw new KlTreeException($"{reader.Name}: {value} is listed twice");
        }

        return [.. values];
    }
}
