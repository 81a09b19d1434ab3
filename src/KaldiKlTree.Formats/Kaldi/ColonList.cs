using System.Globalization;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Numbers joined by colons, as in <c>--ci-phones=1:2:3</c> and <c>context_indep.csl</c>.</summary>
internal static class ColonList
{
    /// <summary>Reads a <c>.csl</c> file of phones, which may be empty.</summary>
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
        return Parse(string.Join(':', lines), reader.Name, 1, Limits.PhoneId);
    }

    /// <summary>Parses a list into a set, ascending. Empty text is the empty set.</summary>
    /// <param name="text">The list.</param>
    /// <param name="source">The option or file, for messages.</param>
    /// <param name="least">The least value allowed.</param>
    /// <param name="most">The greatest value allowed.</param>
    public static int[] Parse(string text, string source, int least, int most)
    {
        SortedSet<int> values = [];
        foreach (string field in string.IsNullOrWhiteSpace(text) ? [] : text.Split(':'))
        {
            if (!int.TryParse(field, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value)
                || value < least || value > most)
            {
                throw new KlTreeException(
                    $"{source}: expected numbers from {least} to {most} joined by colons, such as 1:2:3, found " +
                    $"'{ByteText.Printable(field)}'");
            }

            if (!values.Add(value))
                throw new KlTreeException($"{source}: {value} is listed twice");
        }

        return [.. values];
    }
}
