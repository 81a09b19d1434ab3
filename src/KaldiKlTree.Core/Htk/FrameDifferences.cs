namespace KaldiKlTree.Core.Htk;

/// <summary>A stay in a state that gets one pdf, where another way to find its context gives another.</summary>
/// <param name="Key">The utterance.</param>
/// <param name="First">Its first frame, from 0.</param>
/// <param name="Last">Its last frame.</param>
/// <param name="Model">The model in its label.</param>
/// <param name="Pdf">The pdf that it gets.</param>
/// <param name="OtherPdf">The other; −1 if the tree has none.</param>
internal readonly record struct FrameDifference(string Key, int First, int Last, string Model, int Pdf, int OtherPdf);

/// <summary>Counts the frames that differ in one way.</summary>
/// <param name="keepAll">Whether to keep every difference, and not just those for a message.</param>
internal sealed class FrameDifferences(bool keepAll)
{
    private const int MaxInMessage = 3;

    private readonly List<FrameDifference> _kept = [];

    public long Frames { get; private set; }

    public IReadOnlyList<FrameDifference> Kept => _kept;

    public void Add(FrameDifference difference)
    {
        Frames += difference.Last - difference.First + 1;
        if (keepAll || _kept.Count < MaxInMessage)
            _kept.Add(difference);
    }

    /// <summary>Such as <c>12 of 500 frames (u1 3-5, u1 9-9, ...)</c>.</summary>
    public string Describe(long allFrames)
    {
        FrameDifference[] shown = [.. _kept.Take(MaxInMessage)];
        bool hasMore = shown.Sum(run => run.Last - run.First + 1) < Frames;
        string runs = string.Join(", ", shown.Select(run => $"{run.Key} {run.First}-{run.Last}"));
        return $"{Frames} of {allFrames} frames ({runs}{(hasMore ? ", ..." : "")})";
    }
}
