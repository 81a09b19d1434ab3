namespace KaldiKlTree.Core.TimedPhones;

/// <summary>Explains labels that stand for no phone: a few strays, another phone set, or words.</summary>
internal static class UnknownLabels
{
    private const int MaxListed = 8;

    /// <summary>Words are longer than this on average, in seconds or in letters, and phones are shorter.</summary>
    private const double WordSeconds = 0.2, WordLetters = 3.5;

    /// <param name="utterances">The corpus, which has some such label.</param>
    /// <param name="matches">The phone of each label, or null.</param>
    /// <param name="lookup">The phones.</param>
    /// <param name="options">For the name of the phone list, and to quote labels.</param>
    public static string Explain(
        IReadOnlyList<TimedUtterance> utterances,
        Dictionary<string, LabelMatch?> matches,
        PhoneLookup lookup,
        TimedPhoneOptions options)
    {
        bool IsUnknown(TimedLabel label) => matches[label.Text] is null;
        IEnumerable<TimedLabel> all = utterances.SelectMany(utterance => utterance.Phones);
        IEnumerable<TimedLabel> unknown = all.Where(IsUnknown);
        KeyValuePair<string, int>[] counts =
            [.. unknown.CountBy(label => label.Text).OrderByDescending(count => count.Value)];
        string commonest = counts[0].Key;
        TimedUtterance owner = utterances.First(utterance => utterance.Phones.Any(label => label.Text == commonest));
        TimedLabel example = owner.Phones.First(label => label.Text == commonest);

        int speech = all.Count(label => matches[label.Text] is not { } match || !lookup.IsSilence(match.Name));
        bool areMost = 2L * unknown.Count() > speech;
        bool areLong = unknown.Average(label => label.Duration) > WordSeconds
            || unknown.Average(label => label.Text.Length) > WordLetters;
        bool areIds = matches.Keys.All(label => label.All(char.IsAsciiDigit));
        string cure =
            lookup.SpellingsOf(commonest) is [_, _, ..] spellings
                ? $"it could be {string.Join(" or ", spellings)}, so write it in the right case"
            : areMost && areLong && owner.Tiers is [string tier, ..]
                ? $"the tier '{options.Quote(tier)}' seems to hold words, so name that of the phones with "
                    + Setting.Tier.Name
            : areMost && areLong
                ? "the labels seem to be words, so give a CTM of phones, as ali-to-phones --ctm-output writes it"
            : areIds ? "give the lang directory that these ids are from"
            : areMost ? "most labels are of another phone set, so make the lang directory from the aligner's dictionary"
            : "rename such labels, or add them to the lang directory";

        string others = string.Join(", ", counts[1..].Take(MaxListed).Select(count => $"'{options.Quote(count.Key)}'"));
        int unlisted = counts.Length - 1 - MaxListed;
        return $"{owner.PlaceOf(example)}: '{options.Quote(commonest)}' is not a phone of {options.PhonesFile}"
            + (others is "" ? "" : $", nor {(counts.Length == 2 ? "is" : "are")} {others}")
            + (unlisted > 0 ? $" and {unlisted} more" : "")
            + $"; {cure}";
    }
}
