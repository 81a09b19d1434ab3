using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>Σ log z and Σ z of a network's dense output, in any of its three forms.</summary>
internal sealed class PosteriorAccumulator(ContextRuns runs, StatisticsLayout layout, InputKind kind)
    : RunAccumulator(runs, layout)
{
    private readonly PosteriorNormalizer _normalizer = new(kind);

    public override void Prepare(UtteranceFrames frames)
    {
        // The other two forms are checked frame by frame, but any values could be logits.
        if (kind == InputKind.Logits)
            InputKinds.RefusePosteriorsAmongLogits(frames.Values.Span, frames.Dimension);
        base.Prepare(frames);
    }

    protected override void AddFrame(in UtteranceFrames frames, int frame, ContextSums sums)
    {
        _normalizer.Add(frames[frame], frame, sums.First, sums.Second);
        sums.Frames++;
    }
}
