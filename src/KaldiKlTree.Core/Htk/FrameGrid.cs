namespace KaldiKlTree.Core.Htk;

/// <summary>Turns the times of labels into frames, and keeps count of what did not fit the grid.</summary>
/// <param name="period">The frame period in 100 ns.</param>
internal sealed class FrameGrid(int period)
{
    /// <summary>The fraction of a frame by which rounding alone may shift a time.</summary>
    private const double Tolerance = 0.05;

    private long _labels, _offGrid, _tooShort;

    /// <summary>
    /// The number of frames of each label. Boundaries are rounded, not durations, so that errors do not add up.
    /// </summary>
    /// <exception cref="KlTreeException">The labels leave a gap or overlap.</exception>
    public IEnumerable<(HtkLabel Label, int Frames)> Durations(Transcription transcription)
    {
        double inset = IsCentred(transcription.Labels) ? 0.5 : 0, reached = 0;
        foreach (HtkLabel label in transcription.Labels)
        {
            double exactEnd = label.End / period + inset;
            double start = Math.Floor(label.Start / period - inset + 0.5), end = Math.Floor(exactEnd + 0.5);
            string? fault =
                start != reached ? $"starts at frame {start}, not {reached}; labels must cover each frame once, from 0"
                : end < start ? "ends before it starts"
                : end > Limits.FramesInUtterance ? $"ends past the limit of {Limits.FramesInUtterance} frames"
                : null;
            if (fault is not null)
                throw new KlTreeException($"{transcription.PlaceOf(label)}: '{label.Names[0]}' {fault}");

            _labels++;
            _offGrid += Math.Abs(exactEnd - end) > Tolerance ? 1 : 0;
            _tooShort += end == start && label.End - label.Start >= Tolerance * period ? 1 : 0;
            reached = end;
            yield return (label, (int)(end - start));
        }
    }

    /// <summary>Warns if the counts suggest that the frame period is wrong.</summary>
    public void Report(Action<string> warn)
    {
        if (_tooShort > 0)
            warn($"{_tooShort} of {_labels} labels are too short to hold a frame and are left out; "
                + $"check {Setting.Period.Name}");
        if (10 * _offGrid > _labels)
            warn($"{_offGrid} of {_labels} labels end between frames and were rounded; "
                + $"is {Setting.Period.Is(period)} right?");
    }

    /// <summary><c>HVite -o C</c> moves each start and end half a frame inwards.</summary>
    private bool IsCentred(IReadOnlyList<HtkLabel> labels) =>
        labels is [var first, ..] && Math.Abs(first.Start / period - 0.5) < Tolerance
        && labels.Zip(labels.Skip(1), (a, b) => (b.Start - a.End) / period).All(gap => Math.Abs(gap - 1) < Tolerance);
}
