using System.Text.RegularExpressions;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// The full-context names of the speech synthesis toolkits HTS and Merlin. They start with five phones, as in
/// <c>p1^p2-p3+p4=p5</c> or with <c>~</c> for <c>^</c>, and go on with syllables, words and phrases.
/// </summary>
internal static partial class FullContext
{
    /// <summary>The central phone, p3; null if the name is of another kind.</summary>
    public static string? CentreOf(string name) =>
        name.Contains('=') && Name().Match(name) is { Success: true } match ? match.Groups["centre"].Value : null;

    [GeneratedRegex(@"^[^-+=^~]+[\^~][^-+=]+-(?<centre>[^+=]+)\+[^+=]+=.")]
    private static partial Regex Name();
}
