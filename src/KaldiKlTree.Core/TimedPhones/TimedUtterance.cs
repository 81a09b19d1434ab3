namespace KaldiKlTree.Core.TimedPhones;

/// <summary>A line of a CTM or an interval of a TextGrid.</summary>
/// <param name="Start">When it starts, in seconds.</param>
/// <param name="End">When it ends, in seconds.</param>
/// <param name="Text">The phone or the word, which is never empty.</param>
/// <param name="Line">The line's number, for messages.</param>
internal readonly record struct TimedLabel(double Start, double End, string Text, int Line = 0)
{
    public double Duration => End - Start;
}

/// <summary>What an aligner says about one utterance.</summary>
/// <param name="Key">The utterance.</param>
/// <param name="File">The file that holds it, for messages.</param>
/// <param name="Phones">In order of time. What lies between them is silence.</param>
internal sealed record TimedUtterance(string Key, string File, TimedLabel[] Phones)
{
    /// <summary>In order of time; null if the file does not give the words.</summary>
    public TimedLabel[]? Words { get; init; }

    /// <summary>The time before which the file says nothing.</summary>
    public double Start { get; init; }

    /// <summary>When the audio ends. A TextGrid says so, and a CTM does not.</summary>
    public double? End { get; init; }

    public string? Speaker { get; init; }

    /// <summary>The names of the TextGrid's tiers that the phones are from; empty for a CTM.</summary>
    public string[] Tiers { get; init; } = [];

    /// <summary>If the phones could not be found in the file: why not, and the cure.</summary>
    public string? TierProblem { get; init; }

    /// <summary>The end of the audio if that is known, or else of the last phone.</summary>
    public double LastTime => Math.Max(End ?? 0, Phones is [.., var last] ? last.End : 0);

    public string PlaceOf(TimedLabel label) => $"{File}: line {label.Line}";
}
