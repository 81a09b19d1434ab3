using System.Globalization;
using System.Text.RegularExpressions;

namespace KaldiKlTree.Core.Htk;

/// <summary>What the name of a state tells by itself.</summary>
/// <param name="Model">The model or phone in the name; null if there is none.</param>
/// <param name="State">The state's place among the emitting states, from 0.</param>
internal readonly partial record struct StateLabel(string? Model, int State)
{
    /// <summary>Reads HVite's <c>s2</c> and <c>ah[2]</c>; null for any other name.</summary>
    public static StateLabel? OfNumber(string name) => From(Numbered().Match(name));

    /// <summary>
    /// Reads the usual names of tied states, <c>ah_s2_7</c> and <c>ST_ah_2_7</c>; null for any other.
    /// </summary>
    public static StateLabel? OfMacro(string name) => From(Macro().Match(name));

    private static StateLabel? From(Match match)
    {
        if (!match.Success)
            return null;

        Group model = match.Groups["model"];
        int number = int.Parse(match.Groups["state"].ValueSpan, CultureInfo.InvariantCulture);
        return new StateLabel(model.Success ? model.Value : null, number - ModelName.FirstState);
    }

    [GeneratedRegex(@"^(s(?<state>[2-9]|[1-9][0-9]{1,3})|(?<model>.+)\[(?<state>[2-9]|[1-9][0-9]{1,3})\])$")]
    private static partial Regex Numbered();

    [GeneratedRegex("^(ST_)?(?<model>.+)_(s(?<state>[2-9])_?|(?<state>[2-9])_)[0-9]*$")]
    private static partial Regex Macro();
}
