using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>Σ log z and Σ z of a network's dense output, in any of its three forms.</summary>
internal sealed class PosteriorAccumulator(ContextRuns runs, StatisticsLayout layout, InputKind kind)
    : RunAccumulator(runs, layout)
{
    private readonly PosteriorSummer _summer = new(kind);

    public override void Prepare(UtteranceFrames frames)
    {
        // The other two forms are checked frame by frame, but any values could be logits.
        if (kind == InputKind.Logits)
            InputKinds.RefusePosteriorsAmongLogits(frames.Values.Span, frames.Dimension);
        _summer.Start(frames);
        base.Prepare(frames);
    }

    protected override void SumFrames(in UtteranceFrames frames, int start, int end, ContextSums sums)
    {
        sums.Resize(Layout.Dimension);
        _summer.Sum(start, end, sums.First, sums.Second);
        sums.Frames = end - start;
    }
}
