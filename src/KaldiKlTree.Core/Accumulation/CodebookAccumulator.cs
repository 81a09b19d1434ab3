using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Accumulates Σ z, where z holds the posteriors of a codebook's Gaussians: either all of them, or each frame's largest
/// ones, renormalised.
/// </summary>
internal sealed class CodebookAccumulator(ContextRuns runs, StatisticsLayout layout, CodebookScorer scorer)
    : RunAccumulator(runs, layout)
{
    /// <summary>
    /// How many frames are scored together, so that a large codebook passes through the cache once for all of them.
    /// </summary>
    private const int BlockFrames = 16;

    private readonly PosteriorNormalizer _normalizer = new(InputKind.Logits, floor: 0);
    private readonly ContextSums _kept = new(layout);
    private readonly float[] _terms = new float[BlockFrames * scorer.TermCount];
    private readonly float[] _scores = new float[BlockFrames * layout.Dimension];
    private readonly float[] _keptScores = new float[layout.Top];
    private (int Start, int End) _block;

    public override void Prepare(UtteranceFrames frames)
    {
        FrameErrors.CheckFeatures(frames);
        _block = default;
        base.Prepare(frames);
    }

    protected override void SumFrames(in UtteranceFrames frames, int start, int end, ContextSums sums)
    {
        sums.Clear();
        for (int frame = start; frame < end; frame++)
            AddFrame(frames, frame, sums);
    }

    private void AddFrame(in UtteranceFrames frames, int frame, ContextSums sums)
    {
        ReadOnlySpan<float> scores = ScoresOf(frames, frame);
        if (!Layout.IsSparse)
        {
            _normalizer.Add(scores, frame, [], sums.Second);
            sums.Frames++;
            return;
        }

        _kept.Resize(Layout.Top);
        Span<int> gaussians = _kept.Classes;
        LargestScores.Find(scores, gaussians);
        for (int i = 0; i < gaussians.Length; i++)
            _keptScores[i] = scores[gaussians[i]];
        _normalizer.Normalize(_keptScores, frame, [], _kept.Second);
        _kept.Frames = 1;
        sums.Add(_kept.View());
    }

    private ReadOnlySpan<float> ScoresOf(in UtteranceFrames frames, int frame)
    {
        if (frame >= _block.End)
        {
            _block = (frame, Math.Min(frame + BlockFrames, frames.Values.Length / frames.Dimension));
            scorer.Score(frames.Between(_block.Start, _block.End), _terms, _scores);
        }

        ReadOnlySpan<float> scores = _scores.AsSpan((frame - _block.Start) * Layout.Dimension, Layout.Dimension);
        return Magnitudes.IndexOfAbove(scores, float.MaxValue) < 0
            ? scores
            : throw new KlTreeException(
                $"frame {frame} lies so far from the codebook that its likelihood overflows; give the kind of " +
                "features that the codebook was trained on");
    }
}
