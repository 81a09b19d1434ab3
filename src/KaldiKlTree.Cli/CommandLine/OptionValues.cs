using System.Globalization;
using System.Text.Json;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>
/// Reads the values of options, alike in every locale. A wrong value throws a <see cref="FormatException"/> whose
/// message completes the words "expected …".
/// </summary>
/// <remarks>
/// System.CommandLine's converters know neither Kaldi's spellings (<c>t</c>, <c>f</c>, <c>inf</c>, <c>1:2:3</c>) nor
/// ranges, and their errors cannot name the line of a config file.
/// </remarks>
internal static class OptionValues
{
    public static bool Flag(string text) => text.ToUpperInvariant() switch
    {
        "TRUE" or "T" or "1" => true,
        "FALSE" or "F" or "0" => false,
        _ => throw new FormatException("true or false"),
    };

    public static int Integer(string text, int min = int.MinValue, int max = int.MaxValue) =>
        IsInteger(text, out int value) && value >= min && value <= max
            ? value
            : throw new FormatException((min, max) switch
            {
                (int.MinValue, int.MaxValue) => "an integer",
                (_, int.MaxValue) => $"an integer of {min} or more",
                _ => $"an integer from {min} to {max}",
            });

    public static int[] Integers(string text, int min) =>
    [
        .. text.Split(':', StringSplitOptions.RemoveEmptyEntries).Select(item =>
            IsInteger(item, out int value) && value >= min
                ? value
                : throw new FormatException($"integers of {min} or more joined by colons, as in 1:2:3")),
    ];

    public static double Real(string text, double min = double.NegativeInfinity)
    {
        // C writes infinity as "inf".
        string spelt = text.EndsWith("inf", StringComparison.OrdinalIgnoreCase) ? text + "inity" : text;
        return double.TryParse(spelt, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value >= min
                ? value
                : throw new FormatException(double.IsFinite(min) ? $"a number of {min} or more" : "a number");
    }

    public static T Choice<T>(string text)
        where T : struct, Enum
    {
        string[] names = NamesOf<T>();
        int index = Array.IndexOf(names, Canonical(text));
        return index >= 0
            ? Enum.GetValues<T>()[index]
            : throw new FormatException($"one of {string.Join(", ", names)}");
    }

    /// <summary>A member of an enum as users write it: <c>ReverseKl</c> is <c>reverse-kl</c>.</summary>
    public static string NameOf<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string[] NamesOf<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetValues<T>(), NameOf);

    /// <summary>Kaldi ignores the case of a name, and takes <c>_</c> for <c>-</c>.</summary>
    public static string Canonical(string name) => name.Replace('_', '-').ToLowerInvariant();

    private static bool IsInteger(string text, out int value) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out value);
}
