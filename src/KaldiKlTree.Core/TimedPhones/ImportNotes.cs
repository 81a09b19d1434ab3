namespace KaldiKlTree.Core.TimedPhones;

/// <summary>Counts what an import had to change or guess, and tells the user.</summary>
internal sealed class ImportNotes
{
    private const int MaxExamples = 4;

    /// <summary>If more than one phone in so many is too short, the frames or the topology are suspect.</summary>
    private const int ShortPhoneAlarm = 5;

    public long Phones { get; set; }

    public long ShortPhones { get; set; }

    public long Frames { get; set; }

    /// <summary>Frames of silence that were added after the end of the labels, to reach that of the features.</summary>
    public long AddedFrames { get; set; }

    /// <summary>Utterances whose length was changed to that of their features.</summary>
    public int Fitted { get; set; }

    /// <summary>Utterances whose word positions are from their words.</summary>
    public int MarkedByWords { get; set; }

    /// <summary>Utterances that needed word positions and had no words.</summary>
    public int MarkedByPauses { get; set; }

    /// <summary>The first TextGrid that does not start at time 0.</summary>
    public TimedUtterance? LateStart { get; set; }

    public static void ReportLabels(Dictionary<string, LabelMatch?> matches, Action<string> info, Action<string> warn)
    {
        if (Examples(LabelChange.Case) is { } cased)
            info($"Labels are matched in another case: {cased}.");
        if (Examples(LabelChange.SilenceRenamed) is { } renamed)
            info($"Silence and noise take the lang directory's names: {renamed}.");
        if (Examples(LabelChange.StressDropped) is { } dropped)
            info($"Stress that the lang directory lacks is dropped: {dropped}.");
        if (Examples(LabelChange.StressGuessed) is { } guessed)
        {
            warn(
                $"the lang directory has some vowels only with a stress that the labels do not give, so one is "
                + $"guessed: {guessed}; the tree cannot learn about their stress, so prefer a lang directory without");
        }

        string? Examples(LabelChange change)
        {
            string[] all =
            [
                .. matches.Where(match => match.Value?.Change == change)
                    .Select(match => $"{match.Key} as {match.Value!.Name}").Order(StringComparer.Ordinal),
            ];
            string more = all.Length > MaxExamples ? $" and {all.Length - MaxExamples} more" : "";
            return all is [] ? null : string.Join(", ", all.Take(MaxExamples)) + more;
        }
    }

    public void Report(Action<string> info, Action<string> warn)
    {
        if (MarkedByWords > 0)
            info($"The word positions of {MarkedByWords} utterances are taken from their words.");
        if (MarkedByPauses > 0)
        {
            warn(
                $"the lang directory has word positions, but {MarkedByPauses} utterances have neither those nor a "
                + "tier of words, so all between two silences counts as one word; give marked phones, TextGrids "
                + "with words, or a lang directory made with --position-dependent-phones false");
        }

        if (LateStart is { } late)
        {
            warn(
                $"{late.File} starts at {late.Start:0.###} seconds, and all before that is taken for silence; if its "
                + "audio was cut from a longer recording, shift the times to start at 0");
        }

        if (Fitted > 0)
            info($"{Fitted} alignments are cut or extended at the end, to the length of their features.");
        if (2 * AddedFrames > Frames)
        {
            warn(
                $"{AddedFrames} of {Frames} frames lie after the last label and are taken for silence; check "
                + $"{Setting.FrameShift.Name}, and that the labels are complete");
        }

        string borrowing =
            $"{ShortPhones} of {Phones} phones are too short for their HMMs and borrow frames from their neighbours";
        if (ShortPhoneAlarm * ShortPhones > Phones)
            warn($"{borrowing}; check {Setting.FrameShift.Name}, or use a topology with fewer states");
        else if (ShortPhones > 0)
            info($"{borrowing}.");
    }
}
