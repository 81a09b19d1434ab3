namespace KaldiKlTree.Core.Htk;

/// <summary>A line of a label file, less its scores. Times count 100 ns, and the end is exclusive.</summary>
/// <param name="Start">When it starts.</param>
/// <param name="End">When it ends.</param>
/// <param name="Names">Its label, then those of the larger units that start with it: state, model, word.</param>
/// <param name="Line">The line's number, for messages.</param>
internal readonly record struct HtkLabel(double Start, double End, string[] Names, int Line = 0);

/// <summary>The timed labels of an utterance.</summary>
internal sealed record Transcription(string Key, IReadOnlyList<HtkLabel> Labels)
{
    /// <summary>HTK's usual frame period, 10 ms.</summary>
    public const int UsualPeriod = 100_000;

    /// <summary>The file that holds it, for messages.</summary>
    public string File { get; init; } = "";

    /// <summary>Whether that file is named as TIMIT's are, whose times count samples.</summary>
    public bool IsTimit => File.EndsWith(".phn", StringComparison.OrdinalIgnoreCase);

    public string PlaceOf(HtkLabel label) => $"{File}: key '{Key}', line {label.Line}";
}
