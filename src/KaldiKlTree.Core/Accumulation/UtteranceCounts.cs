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
    private const int MaxShapes = 20_000;

    public long Used { get; set; }

    /// <summary>The frames of the utterances that were used.</summary>
    public long Frames { get; set; }

    /// <summary>Those that have no alignment.</summary>
    public Skipped Missing { get; set; } = Skipped.None;

    public Skipped WrongLength { get; set; } = Skipped.None;

    /// <summary>The shapes of many of those, in which to look for a cause.</summary>
    public List<WrongShape> WrongShapes { get; init; } = [];

    /// <summary>How lengths were compared.</summary>
    public RowMatching Matching { get; init; } = new();

    /// <summary>Those whose alignment is empty, or starts or ends inside a phone.</summary>
    public Skipped Incomplete { get; set; } = Skipped.None;

    /// <summary>If alignments are empty because converting them failed: why, and the cure.</summary>
    public string? ConversionFailure { get; set; }

    /// <summary>A key of the alignments, to show beside keys that have none.</summary>
    public string? AlignedKey { get; set; }

    public long SkippedCount => Missing.Count + WrongLength.Count + Incomplete.Count;

    public static UtteranceCounts operator +(UtteranceCounts a, UtteranceCounts b) => new()
    {
        Used = a.Used + b.Used,
        Frames = a.Frames + b.Frames,
        Missing = a.Missing + b.Missing,
        WrongLength = a.WrongLength + b.WrongLength,
        WrongShapes = [.. a.WrongShapes.Concat(b.WrongShapes).Take(MaxShapes)],
        Matching = b.Matching,
        Incomplete = a.Incomplete + b.Incomplete,
        ConversionFailure = a.ConversionFailure ?? b.ConversionFailure,
        AlignedKey = a.AlignedKey ?? b.AlignedKey,
    };

    /// <summary>Counts the utterance as skipped, unless its rows fit its alignment.</summary>
    /// <returns>Whether they fit.</returns>
    public bool Admit(string key, int rows, int columns, int alignedFrames)
    {
        if (alignedFrames == 0)
        {
            Incomplete = Incomplete.With(new(key, rows, 0));
            return false;
        }

        if (Matching.Accepts(rows, alignedFrames))
            return true;

        WrongLength = WrongLength.With(new(key, rows, alignedFrames));
        if (WrongShapes.Count < MaxShapes)
            WrongShapes.Add(new WrongShape(rows, columns, alignedFrames));
        return false;
    }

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

    /// <summary>A sentence for each reason, starting with the one that loses most utterances.</summary>
    private IEnumerable<string> Reasons()
    {
        (Skipped Skipped, Func<string> Describe)[] reasons =
            [(Missing, DescribeMissing), (WrongLength, DescribeWrongLength), (Incomplete, DescribeIncomplete)];
        return reasons.Where(reason => reason.Skipped.Count > 0)
            .OrderByDescending(reason => reason.Skipped.Count)
            .Select(reason => $"{reason.Skipped.Count} of {Used + SkippedCount} utterances {reason.Describe()}");
    }

    private string DescribeMissing() => $"have no alignment, such as {Keys(Missing)}{KeyRemedy()}";

    private string DescribeWrongLength()
    {
        SkippedUtterance first = WrongLength.Examples[0];
        return $"differ in length from their alignment, such as '{first.Key}' with {first.Frames} frames against "
            + $"{first.AlignedFrames} aligned; {new LengthAdvice(WrongShapes, Matching, WrongLength.Count > Used)}";
    }

    private string DescribeIncomplete() => ConversionFailure is { } failure
        ? $"have an alignment that cannot be converted, such as {Keys(Incomplete)}; {failure}"
        : $"have an alignment that is empty or has an incomplete phone, such as {Keys(Incomplete)}; check that the "
            + "model is the one that made the alignments";

    private string KeyRemedy() =>
        Missing.Count <= Used ? ""
        : AlignedKey is null ? "; the table of alignments is empty"
        : $", while the alignments have keys such as '{AlignedKey}'; align the same data, with the same split into " +
            "jobs (perturbed copies have keys of their own)";
}
