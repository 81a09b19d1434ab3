using System.Text.RegularExpressions;
using KaldiKlTree.Core;
using KaldiKlTree.Core.TimedPhones;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.TimedPhones;

/// <summary>
/// Finds the phones and the words among a TextGrid's tiers. The Montreal Forced Aligner calls them <c>phones</c> and
/// <c>words</c>, or <c>Ann - phones</c> and <c>Ann - words</c> in a file with several speakers.
/// </summary>
internal static partial class TierChoice
{
    private const int MaxListed = 8;

    /// <param name="grid">The TextGrid.</param>
    /// <param name="key">Its utterance.</param>
    /// <param name="file">Its file.</param>
    /// <param name="wanted">The name of the tier of phones. By default, those of all speakers are merged.</param>
    public static TimedUtterance ToUtterance(TextGrid grid, string key, string file, string? wanted)
    {
        List<IntervalTier> phones = wanted is null
            ? grid.Tiers.FindAll(tier => PhoneTier().IsMatch(tier.Name))
            : FindNamed(grid.Tiers, wanted);
        if (phones is [])
            return new TimedUtterance(key, file, []) { TierProblem = Explain(grid.Tiers, wanted) };

        string[] speakers = [.. phones.Select(SpeakerOf).Distinct()];
        List<IntervalTier> words =
            grid.Tiers.FindAll(tier => WordTier().IsMatch(tier.Name) && speakers.Contains(SpeakerOf(tier)));
        return new TimedUtterance(key, file, Merge(phones))
        {
            Words = Merge(words) is [_, ..] merged ? merged : null,
            Start = grid.Start,
            End = grid.End,
            Speaker = speakers is [[_, ..] only] ? only : null,
            Tiers = [.. phones.Select(tier => tier.Name)],
        };
    }

    /// <summary>The tiers of just that name; failing those, in any case and after any speaker.</summary>
    private static List<IntervalTier> FindNamed(List<IntervalTier> tiers, string name) =>
        tiers.FindAll(tier => tier.Name == name) is [_, ..] exact
            ? exact
            : tiers.FindAll(tier => $" - {tier.Name}".EndsWith($" - {name}", StringComparison.OrdinalIgnoreCase));

    private static string SpeakerOf(IntervalTier tier) =>
        tier.Name.LastIndexOf(" - ", StringComparison.Ordinal) is >= 0 and int dash ? tier.Name[..dash] : "";

    private static TimedLabel[] Merge(List<IntervalTier> tiers) =>
        [.. tiers.SelectMany(tier => tier.Labels).OrderBy(label => (label.Start, label.End))];

    private static string Explain(List<IntervalTier> tiers, string? wanted)
    {
        string missing = $"there is no interval tier called '{ByteText.Printable(wanted ?? "phones")}'";
        string names = string.Join(", ", tiers.Take(MaxListed).Select(tier => $"'{ByteText.Printable(tier.Name)}'"));
        return tiers is [] ? $"{missing}, nor any other; give the aligner's output"
            : tiers.TrueForAll(tier => WordTier().IsMatch(tier.Name))
                ? $"{missing}, only {names}; give the aligner's output, with phones"
            : $"{missing}, only {names}; if one of them holds phones, name it with {Setting.Tier.Name}";
    }

    [GeneratedRegex("(^| - )phones?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PhoneTier();

    [GeneratedRegex("(^| - )words?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WordTier();
}
