using System.Text.RegularExpressions;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Reads the questions of HTS and Merlin, whose patterns find a phone of a <see cref="FullContext"/> name by the
/// punctuation around it: <c>*^m-*</c>, or in Merlin <c>^m-</c>, is the left neighbour m.
/// </summary>
internal static partial class FullContextQuestions
{
    /// <summary>The names that HTS and Merlin give to a neighbour beyond the edge of an utterance.</summary>
    private static readonly string[] EdgeNames = ["x", "xx"];

    /// <summary>Whether some pattern has punctuation that only full-context names have, and no phone has.</summary>
    public static bool AreIn(IEnumerable<HtkQuestion> questions, IEnumerable<string> phones)
    {
        char[] marks = [.. "^~=".Where(mark => !phones.Any(phone => phone.Contains(mark)))];
        return questions.Any(question => question.IsNumeric || question.Patterns.Any(
            pattern => pattern.Contains("/A:", StringComparison.Ordinal)
                || (pattern.AsSpan().ContainsAny(marks) && Parse(pattern) is { Offset: -1 or 1 })));
    }

    /// <summary>What stands between the punctuation of its patterns, less the numbers of other fields.</summary>
    public static IEnumerable<string> PhonesNamedBy(HtkQuestion question) =>
        question.Patterns.Select(pattern => Parse(pattern)?.Phone).OfType<string>()
            .Where(text => text.Any(char.IsLetter));

    /// <summary>The place and the phones that a question asks about.</summary>
    /// <returns>
    /// The distance from the central phone, from −2 to 2, and the phones that answer yes; null if the question is about
    /// anything else, or about several places.
    /// </returns>
    public static (int Offset, int[] Phones)? Reduce(HtkQuestion question, HtkAlphabet alphabet)
    {
        (int Offset, string Phone)?[] parts = [.. question.Patterns.Select(Parse)];
        if (question.IsNumeric || parts[0] is not { } first || parts.Any(part => part?.Offset != first.Offset))
            return null;

        var automaton = new PatternAutomaton(parts.Select(part => part!.Value.Phone));
        bool Matches(string phone) =>
            automaton.Accepts(automaton.Advance(automaton.Start, PatternAutomaton.BytesOf(phone)));

        bool holdsAtEdge = first.Offset != 0 && EdgeNames.Except(alphabet.Names).Any(Matches);
        int[] phones = alphabet.IdsWhere(index => index == 0 ? holdsAtEdge : Matches(alphabet.Names[index]));

        // The fields of syllables and words reuse the punctuation, with numbers and x between.
        return phones is [] or [0] ? null : (first.Offset, phones);
    }

    private static (int Offset, string Phone)? Parse(string pattern)
    {
        Match match = Pattern().Match(pattern);
        int? offset = (match.Groups["before"].Value, match.Groups["after"].Value) switch
        {
            ("", "^" or "~") when pattern[0] != '*' => -2,
            ("^" or "~", "-") => -1,
            ("-", "+") => 0,
            ("+", "=") => 1,
            ("=", "@" or ":" or "_" or "/A:") => 2,
            _ => null,
        };
        return offset is null ? null : (offset.Value, match.Groups["phone"].Value);
    }

    [GeneratedRegex(@"^\*?(?<before>[-+^~=]?)(?<phone>[^-+~=*/]+)(?<after>[-+^~=@:_]|/A:)\*?$")]
    private static partial Regex Pattern();
}
