using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>Σ log z and Σ z of a network's dense output, in any of its three forms.</summary>
internal sealed class PosteriorSummer(ContextRuns runs, StatisticsLayout layout, InputKind kind)
    : RunSummer(runs, layout)
{
    private readonly PosteriorNormalizer _normalizer = new(kind);

    protected override void AddFrame(in UtteranceFrames frames, int frame, ContextSums sums)
    {
        _normalizer.Add(frames[frame], frame, sums.First, sums.Second);
        sums.Frames++;
    }
}
