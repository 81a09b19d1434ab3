namespace KaldiKlTree.Core.TimedPhones;

/// <summary>The frames of one label, or of a gap between labels.</summary>
/// <param name="Label">Null for a gap.</param>
/// <param name="End">The frame after its last. It starts where the span before it ends.</param>
internal readonly record struct LabelSpan(TimedLabel? Label, int End);

/// <summary>Puts timed labels on the grid of frames, so that each frame belongs to one label or one gap.</summary>
/// <param name="frameShift">Seconds in a frame.</param>
/// <param name="isPause">Whether a label is the silence that also fills gaps.</param>
/// <param name="minPause">The fewest frames that this silence can last.</param>
internal sealed class PhoneTimeline(double frameShift, Func<TimedLabel, bool> isPause, int minPause)
{
    /// <summary>
    /// A CTM's starts and durations are rounded separately, which opens gaps of up to this many frames.
    /// </summary>
    private const int MaxRoundingGap = 1;

    /// <summary>Makes a time halfway between two frames round up, however its decimals were stored.</summary>
    private const double Nudge = 1e-6;

    /// <summary>The frame boundary nearest to a time, up to one past the limit for an utterance.</summary>
    public int FrameAt(double seconds) =>
        (int)Math.Clamp(Math.Floor(seconds / frameShift + 0.5 + Nudge), 0, Limits.FramesInUtterance + 1);

    /// <summary>
    /// Rounds boundaries, not durations, so that errors do not add up. A pause without frames is dropped; any other
    /// label is kept even then.
    /// </summary>
    /// <param name="labels">In order of time, overlapping by no more than rounding explains.</param>
    /// <param name="frames">The length of the utterance. Labels are cut off there.</param>
    public List<LabelSpan> Divide(TimedLabel[] labels, int frames)
    {
        List<LabelSpan> spans = [];
        int reached = 0;
        foreach (TimedLabel label in labels)
        {
            int start = Math.Clamp(FrameAt(label.Start), reached, frames);
            int end = Math.Clamp(FrameAt(label.End), start, frames);
            if (isPause(label) && end == start)
                continue;

            // A pause takes in the gap before it, as does a first label that has only a rounding gap before it.
            if (!isPause(label) && start > reached)
                FillGap(spans, start, isSilence: start - reached > MaxRoundingGap);
            spans.Add(new LabelSpan(label, end));
            reached = end;
        }

        // Features and audio differ by a few frames at the end, which is no sign of a pause.
        if (frames > reached)
            FillGap(spans, frames, isSilence: frames - reached >= minPause);
        return spans;
    }

    private void FillGap(List<LabelSpan> spans, int end, bool isSilence)
    {
        bool followsPause = spans is [.., { Label: { } last }] && isPause(last);
        if (isSilence && !followsPause)
            spans.Add(new LabelSpan(null, end));
        else if (spans.Count > 0)
            spans[^1] = spans[^1] with { End = end };
    }
}
