using System.Globalization;

namespace KaldiKlTree.Formats.Htk;

/// <summary>A word that follows the times on a line of labels.</summary>
internal readonly record struct LabelField(string Text, bool IsQuoted)
{
    public bool IsNumber => !IsQuoted
        && double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value);
}

/// <summary>
/// Tells scores from names. Each name may be followed by a score, but a phone or a word may be a number too, as
/// SAMPA's 6 is, and HVite puts no quotes around it. HVite writes scores on all lines or on none.
/// </summary>
internal static class LabelScores
{
    /// <summary>Whether the lines of an utterance have scores.</summary>
    public static bool AreIn(List<LabelField[]> lines)
    {
        if (!lines.TrueForAll(fields => fields is [_, { IsNumber: true }, ..]))
            return false;

        // Lines of bare digits are numbered models or words, unless they are all 0.
        return lines.Exists(fields => !fields[1].Text.All(char.IsAsciiDigit))
            || lines.TrueForAll(fields => fields[1].Text == "0");
    }

    /// <summary>
    /// The names on a line. A negative number after a name is a score even where other lines have none.
    /// </summary>
    public static string[] NamesIn(LabelField[] fields, bool hasScores)
    {
        List<string> names = [];
        for (int i = 0; i < fields.Length; i++)
        {
            names.Add(fields[i].Text);
            if (i + 1 < fields.Length && (hasScores || fields[i + 1].Text[0] == '-') && fields[i + 1].IsNumber)
                i++;
        }

        return [.. names];
    }
}
