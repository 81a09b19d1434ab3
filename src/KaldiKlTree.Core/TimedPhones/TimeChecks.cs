namespace KaldiKlTree.Core.TimedPhones;

/// <summary>Finds times that cannot be right: in another unit, at another frame rate, or overlapping.</summary>
internal static class TimeChecks
{
    /// <summary>No speech has a median phone of more seconds than this, and a phone has more frames.</summary>
    private const double MaxMedianDuration = 2;

    /// <summary>CTMs often have two decimals, so neighbours may overlap by this many seconds.</summary>
    private const double RoundingOverlap = 0.0101;

    /// <summary>A ratio of lengths is steady if this share of utterances has it, give or take this fraction.</summary>
    private const double SteadyShare = 0.8, SteadySpread = 0.03;

    private const int MinUtterancesForRatio = 3;

    /// <summary>Judges by the median duration of a phone, which in speech is near 0.08 seconds.</summary>
    /// <returns>The message, or null if all is well.</returns>
    public static string? FindWrongUnit(IReadOnlyList<TimedUtterance> utterances, double frameShift)
    {
        const int Enough = 100_000;
        (TimedUtterance Utterance, TimedLabel Label)[] sample =
        [
            .. utterances.SelectMany(utterance => utterance.Phones.Select(label => (utterance, label)))
                .Where(phone => phone.label.Duration > 0 && SilenceNames.KinOf(phone.label.Text) is [])
                .Take(Enough).OrderBy(phone => phone.label.Duration),
        ];
        if (sample is [])
            return null;

        (TimedUtterance owner, TimedLabel typical) = sample[(sample.Length - 1) / 2];
        double median = typical.Duration;
        string found = $"{owner.PlaceOf(typical)}: a typical phone, such as this one, lasts {median:0.#####} seconds";
        if (median < frameShift / 2)
            return $"{found}, which is less than a frame; check the times and {Setting.FrameShift.Is(frameShift)}";
        return median switch
        {
            <= MaxMedianDuration => null,
            < 25 => $"{found}, so the times look like frames; multiply them by {frameShift} to get seconds",
            < 300 => $"{found}, so the times look like milliseconds; divide them by 1000 to get seconds",
            < 15_000 => $"{found}, so the times look like samples; divide them by the sampling rate to get seconds",
            > 300_000 and < 3_000_000 =>
                $"{found}, so the times look like HTK's units of 100 ns; divide them by 10000000 to get seconds",
            _ => $"{found}; write the times in seconds",
        };
    }

    /// <summary>Looks for a steady ratio, other than 1, between the labels' lengths and the features'.</summary>
    /// <returns>The message, or null if there is none.</returns>
    public static string? FindWrongRate(
        IReadOnlyList<TimedUtterance> utterances, IReadOnlyDictionary<string, int> lengths, double frameShift)
    {
        const double MinDeparture = 0.15;
        (TimedUtterance Utterance, double Shift)[] shifts =
        [
            .. from utterance in utterances
               where utterance.LastTime > 0 && lengths.GetValueOrDefault(utterance.Key) > 0
               let shift = utterance.LastTime / lengths[utterance.Key]
               orderby shift
               select (utterance, shift),
        ];
        if (shifts.Length < MinUtterancesForRatio)
            return null;

        (TimedUtterance typical, double median) = shifts[shifts.Length / 2];
        int alike = shifts.Count(other => Math.Abs(other.Shift / median - 1) <= SteadySpread);
        if (alike < SteadyShare * shifts.Length || Math.Abs(median / frameShift - 1) < MinDeparture)
            return null;

        // Features lose a frame or two at the edges, so a round shift near the measured one is the true one.
        double round = Math.Round(median * 400) / 400;
        double advised = Math.Abs(round / median - 1) <= SteadySpread ? round : Math.Round(median, 7);
        return $"{typical.File}: key '{typical.Key}' lasts {typical.LastTime:0.###} seconds and has "
            + $"{lengths[typical.Key]} frames of features, and the others are in proportion, which does not fit "
            + $"frames of {frameShift} seconds; give {Setting.FrameShift.Is($"{advised:0.#######}")}";
    }

    /// <returns>The message for the first overlap, or null if there is none.</returns>
    public static string? FindOverlap(TimedUtterance utterance)
    {
        TimedLabel[] phones = utterance.Phones;
        for (int i = 1; i < phones.Length; i++)
        {
            TimedLabel before = phones[i - 1];
            TimedLabel phone = phones[i];
            if (before.End - phone.Start <= RoundingOverlap)
                continue;

            bool isRepeated = (before.Start, before.End, before.Text) == (phone.Start, phone.End, phone.Text);
            string cure =
                utterance.Tiers.Length > 1 ? "two speakers talk at once, so cut the recording into utterances"
                : isRepeated ? "the label is there twice, so remove one copy of the utterance"
                : HasEndsForDurations(utterance) ? "the fourth column holds end times, so make it durations"
                : "correct the times, or give each utterance a key of its own";
            return $"{utterance.PlaceOf(phone)}: a phone of '{utterance.Key}' starts at {phone.Start:0.####}, but "
                + $"that of line {before.Line} lasts until {before.End:0.####}; {cure}";
        }

        return null;
    }

    private static bool HasEndsForDurations(TimedUtterance utterance)
    {
        TimedLabel[] phones = utterance.Phones;
        int matches =
            phones.Zip(phones.Skip(1)).Count(pair => Math.Abs(pair.First.Duration - pair.Second.Start) < 1e-6);
        return utterance.Tiers is [] && matches > 1 && 2 * matches > phones.Length;
    }
}
