using System.Numerics.Tensors;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Σ (log z − log floor) and Σ z over the classes that a frame lists. The weights of a class that is listed twice are
/// added. A frame with no weight, such as silence that a recipe has weighted down to nothing, does not count.
/// </summary>
internal sealed class SparsePosteriorAccumulator(ContextRuns runs, StatisticsLayout layout)
    : RunAccumulator(runs, layout)
{
    private readonly PosteriorNormalizer _normalizer = new(InputKind.SparsePosteriors);
    private readonly ContextSums _frame = new(layout);
    private float[] _weights = [];

    public override void Prepare(UtteranceFrames frames)
    {
        // Every frame is examined, whatever its phone, so that passes over different phones agree on the number of
        // classes.
        int limit = Layout.Dimension > 0 ? Layout.Dimension : Limits.Dimension;
        for (int frame = 0; frame < frames.Sparse!.Frames; frame++)
        {
            foreach (int found in frames.Sparse.ClassesOf(frame))
            {
                if ((uint)found >= limit)
                    throw FrameErrors.UnknownClass(found, frame, limit);
                ClassesSeen = Math.Max(ClassesSeen, found + 1);
            }
        }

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
        ISparseFrames sparse = frames.Sparse!;
        if (!sparse.WeightsOf(frame).ContainsAnyExcept(0))
            return;

        ReadOnlySpan<float> weights = Combine(sparse.ClassesOf(frame), sparse.WeightsOf(frame), frame);
        _normalizer.Normalize(weights, frame, _frame.First, _frame.Second);
        TensorPrimitives.Subtract(_frame.First, _normalizer.LogFloor, _frame.First);
        _frame.Frames = 1;
        sums.Add(_frame.View());
    }

    /// <summary>
    /// Sorts a frame's classes into <see cref="_frame"/>, merges duplicates, and returns the weight of each class.
    /// </summary>
    private ReadOnlySpan<float> Combine(ReadOnlySpan<int> listed, ReadOnlySpan<float> listedWeights, int frame)
    {
        if (Magnitudes.IndexOfAbove(listedWeights, float.MaxValue) is >= 0 and int invalid)
            throw FrameErrors.NotFinite(Math.Abs(listedWeights[invalid]), frame, listed[invalid]);
        if (_weights.Length < listed.Length)
            _weights = new float[2 * listed.Length];

        _frame.Resize(listed.Length);
        Span<int> classes = _frame.Classes;
        Span<float> weights = _weights.AsSpan(0, listed.Length);
        listed.CopyTo(classes);
        listedWeights.CopyTo(weights);
        classes.Sort(weights);

        int last = 0;
        for (int i = 1; i < classes.Length; i++)
        {
            if (classes[i] == classes[last])
            {
                weights[last] += weights[i];
            }
            else
            {
                last++;
                classes[last] = classes[i];
                weights[last] = weights[i];
            }
        }

        _frame.Resize(last + 1);
        return weights[..(last + 1)];
    }
}
