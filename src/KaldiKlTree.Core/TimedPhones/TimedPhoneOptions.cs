namespace KaldiKlTree.Core.TimedPhones;

/// <summary>How timed phones become frames, and what messages call the inputs.</summary>
internal sealed record TimedPhoneOptions
{
    public const double UsualFrameShift = 0.01;

    /// <summary>Windows of 25 ms that lie wholly within the audio are two fewer than its steps of 10 ms.</summary>
    public const int UsualLengthTolerance = 3;

    /// <summary>Seconds in a frame.</summary>
    public double FrameShift { get; init; } = UsualFrameShift;

    /// <summary>The frames of each utterance's features, if the alignments are to have exactly as many.</summary>
    public IReadOnlyDictionary<string, int>? Lengths { get; init; }

    /// <summary>The frames by which the audio that was aligned may differ from the features.</summary>
    public int LengthTolerance { get; init; } = UsualLengthTolerance;

    public string FeaturesName { get; init; } = "the features";

    public string PhonesFile { get; init; } = "phones.txt";

    /// <summary>Makes a label from a file fit for a message.</summary>
    public Func<string, string> Quote { get; init; } = label => label;
}
