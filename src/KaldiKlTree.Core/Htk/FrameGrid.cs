namespace KaldiKlTree.Core.Htk;

/// <summary>Turns the times of labels into frames, and keeps count of what did not fit the grid.</summary>
/// <param name="period">The frame period in 100 ns.</param>
internal sealed class FrameGrid(int period)
{
    /// <summary>The fraction of a frame by which rounding alone may shift a time.</summary>
    private const double Tolerance = 0.05;

    /// <summary>A sample of TIMIT, at 16 kHz, in 100 ns.</summary>
    private const int TimitSample = 625;

    private long _labels, _offGrid, _tooShort, _inSamples;

    /// <summary>
    /// Converts the times of a TIMIT file from samples, as HTK does, if its labels would otherwise last a small part of
    /// a frame.
    /// </summary>
    /// <exception cref="KlTreeException">The times are seconds.</exception>
    public Transcription InHtkUnits(Transcription transcription)
    {
        if (transcription.Labels is not [.., var last])
            return transcription;

        // Times with decimals that all lie within the first frame can only be seconds.
        if (last.End < period / 2.0 && transcription.Labels.Any(label => !double.IsInteger(label.End)))
        {
            throw new KlTreeException(
                $"{transcription.PlaceOf(last)}: the labels end at {last.End}, so their times look like seconds, but "
                + "HTK's count 100 ns; multiply them by 10000000, or write them as a CTM for kltree import-ali");
        }

        double framesPerLabel = last.End / period / transcription.Labels.Count;
        if (!transcription.IsTimit || framesPerLabel >= 0.5)
            return transcription;

        _inSamples++;
        IEnumerable<HtkLabel> labels = transcription.Labels.Select(
            label => label with { Start = label.Start * TimitSample, End = label.End * TimitSample });
        return transcription with { Labels = [.. labels] };
    }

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
        if (_inSamples > 0)
            warn($"the times of {_inSamples} .phn files are taken as samples at 16 kHz, as in TIMIT; for another "
                + $"rate, give the samples in a frame as {Setting.Period.Name}");
        else if (10 * _offGrid > _labels)
            warn($"{_offGrid} of {_labels} labels end between frames and were rounded; "
                + $"is {Setting.Period.Is(period)} right?");
    }

    /// <summary><c>HVite -o C</c> moves each start and end half a frame inwards.</summary>
    private bool IsCentred(IReadOnlyList<HtkLabel> labels) =>
        labels is [var first, ..] && Math.Abs(first.Start / period - 0.5) < Tolerance
        && labels.Zip(labels.Skip(1), (a, b) => (b.Start - a.End) / period).All(gap => Math.Abs(gap - 1) < Tolerance);
}
