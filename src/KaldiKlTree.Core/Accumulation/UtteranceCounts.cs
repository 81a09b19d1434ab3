namespace KaldiKlTree.Core.Accumulation;

/// <summary>An utterance that was left out.</summary>
/// <param name="Key">Its key.</param>
/// <param name="Frames">The frames in its table entry.</param>
/// <param name="AlignedFrames">The length of its alignment, or 0 if it has none.</param>
internal readonly record struct SkippedUtterance(string Key, int Frames, int AlignedFrames);

/// <summary>How many utterances were left out for one reason, and the first few of them.</summary>
internal sealed record Skipped(long Count, IReadOnlyList<SkippedUtterance> Examples)
{
    private const int MaxExamples = 3;

    public static Skipped None { get; } = new(0, []);

    public static Skipped operator +(Skipped a, Skipped b) =>
        new(a.Count + b.Count, [.. a.Examples.Concat(b.Examples).Take(MaxExamples)]);

    public Skipped With(SkippedUtterance utterance) => this + new Skipped(1, [utterance]);
}

/// <summary>
/// Counts the used and the skipped utterances of a table. The counts of several jobs add up with <c>+</c>.
/// </summary>
internal sealed record UtteranceCounts
{
    public long Used { get; set; }

    /// <summary>The frames of the utterances that were used.</summary>
    public long Frames { get; set; }

    /// <summary>Those that have no alignment.</summary>
    public Skipped Missing { get; set; } = Skipped.None;

    public Skipped WrongLength { get; set; } = Skipped.None;

    /// <summary>Those whose alignment is empty, or starts or ends inside a phone.</summary>
    public Skipped Incomplete { get; set; } = Skipped.None;

    /// <summary>A key of the alignments, to show beside keys that have none.</summary>
    public string? AlignedKey { get; set; }

    public long SkippedCount => Missing.Count + WrongLength.Count + Incomplete.Count;

    public static UtteranceCounts operator +(UtteranceCounts a, UtteranceCounts b) => new()
    {
        Used = a.Used + b.Used,
        Frames = a.Frames + b.Frames,
        Missing = a.Missing + b.Missing,
        WrongLength = a.WrongLength + b.WrongLength,
        Incomplete = a.Incomplete + b.Incomplete,
        AlignedKey = a.AlignedKey ?? b.AlignedKey,
    };

    /// <summary>Warns once for each reason that utterances were left out.</summary>
    /// <param name="source">The table of frames, for messages.</param>
    /// <param name="warn">Takes the warnings.</param>
    /// <exception cref="KlTreeException">No utterance was used.</exception>
    public void Check(string source, Action<string> warn)
    {
        string[] reasons = [.. Reasons()];
        if (Used == 0)
        {
            throw new KlTreeException(reasons.Length == 0
                ? $"{source}: expected utterances, found none; check the step that writes the table"
                : $"{source}: no utterance is usable: {string.Join("; and ", reasons)}");
        }

        foreach (string reason in reasons)
            warn($"{source}: {reason}");
        if (SkippedCount > Used)
            warn($"{source}: most utterances were lost: only {Used} of {Used + SkippedCount} are used");
    }

    public override string ToString() =>
        $"{Used} utterances used ({Frames} frames), {Missing.Count} without an alignment, {WrongLength.Count} of the " +
        $"wrong length, {Incomplete.Count} with an incomplete alignment";

    private static string Keys(Skipped skipped) =>
        string.Join(", ", skipped.Examples.Select(example => $"'{example.Key}'"));

    /// <summary>
    /// The integer ratio of the two lengths, allowing for rounding and a few frames of context; 0 if there is no such
    /// ratio of 2 or more.
    /// </summary>
    private static int RatioOf(int longer, int shorter)
    {
        int ratio = shorter > 0 ? (int)Math.Round((double)longer / shorter) : 0;
        return ratio >= 2 && Math.Abs(longer - (ratio * shorter)) <= ratio + 1 ? ratio : 0;
    }

    private IEnumerable<string> Reasons()
    {
        string ofAll = $"of {Used + SkippedCount} utterances";
        if (Missing.Count > 0)
        {
            yield return $"{Missing.Count} {ofAll} have no alignment, such as {Keys(Missing)}{KeyRemedy()}";
        }

        if (WrongLength.Examples is [var first, ..])
        {
            yield return $"{WrongLength.Count} {ofAll} differ in length from their alignment, such as '{first.Key}' " +
                $"with {first.Frames} frames against {first.AlignedFrames} aligned; {LengthRemedy()}";
        }

        if (Incomplete.Count > 0)
        {
            yield return $"{Incomplete.Count} {ofAll} have an alignment that is empty or has an incomplete phone, " +
                $"such as {Keys(Incomplete)}; check that the model is the one that made the alignments";
        }
    }

    private string KeyRemedy() =>
        Missing.Count <= Used ? ""
        : AlignedKey is null ? "; the table of alignments is empty"
        : $", while the alignments have keys such as '{AlignedKey}'; align the same data, with the same split into " +
            "jobs (perturbed copies have keys of their own)";

    private string LengthRemedy()
    {
        if (CommonRatio(example => RatioOf(example.AlignedFrames, example.Frames)) is > 0 and int faster)
        {
            return $"the alignments have {faster} times the frame rate, so subsample them with " +
                $"{Setting.SubsamplingFactor.Is(faster)}, which tie and convert-ali take, or compute the frames at " +
                "the full rate";
        }

        return CommonRatio(example => RatioOf(example.Frames, example.AlignedFrames)) is > 0 and int slower
            ? $"the frames have {slower} times the rate of the alignments, so pass them through subsample-feats " +
                $"--n={slower}, or make alignments at the full rate with convert-ali --repeat-frames"
            : "make both from the same audio, with the same frame shift and the same treatment of edges";
    }

    private int CommonRatio(Func<SkippedUtterance, int> ratioOf) =>
        WrongLength.Examples.Select(ratioOf).Distinct().ToArray() is [int ratio] ? ratio : 0;
}
