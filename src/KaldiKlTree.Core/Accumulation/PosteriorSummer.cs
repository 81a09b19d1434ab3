using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;
using static KaldiKlTree.Core.Accumulation.WeightKernels;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Sums log z and z over dense frames, as <see cref="PosteriorNormalizer"/> does, but with each exponential and
/// logarithm in single precision. The sums stay double. It has buffers, so each thread needs its own.
/// </summary>
/// <remarks>
/// Each frame is first weighed: w is in proportion to z, and z = w / Σ w. A batch of frames is weighed at once, across
/// runs, because in a narrow frame the total and its logarithm would take as long as all the rest.
/// Frames that are too narrow for the kernels, or whose total is not as expected, go to the normaliser, which also
/// words the errors.
/// </remarks>
/// <param name="kind">Posteriors, log-posteriors or logits.</param>
internal sealed class PosteriorSummer(InputKind kind)
{
    /// <summary>A batch has at most so many frames, and fewer if their weights would not stay in the cache.</summary>
    private const int MaxBatchFrames = 2 * Lanes.Count, BatchValues = 2048;

    /// <summary>Above this total, the weights that <see cref="SingleMath.Exp"/> raises stay below the floor.</summary>
    private const double MinTotalOfLogits = 1e-10;

    private readonly PosteriorNormalizer _normalizer = new(kind);

    /// <summary>For each frame of the batch, 1 / Σ w and the logarithm that is taken from its values.</summary>
    private readonly double[] _scales = new double[MaxBatchFrames], _logTotals = new double[MaxBatchFrames];

    private float[] _weights = [];

    /// <summary>What the first frame is added to, which saves a pass to clear the sums.</summary>
    private double[] _zeros = [];

    private UtteranceFrames _frames;

    /// <summary>The frames whose weights and totals are at hand.</summary>
    private (int Start, int End) _batch;

    /// <summary>A bit for each frame of the batch whose total is as expected.</summary>
    private uint _isUsual;

    /// <summary>Sets the frames that <see cref="Sum"/> refers to.</summary>
    public void Start(UtteranceFrames frames)
    {
        _frames = frames;
        _batch = default;
        if (_zeros.Length < frames.Dimension)
        {
            _zeros = new double[frames.Dimension];
            _weights = new float[Math.Max(BatchValues, frames.Dimension)];
        }
    }

    /// <param name="start">The first frame.</param>
    /// <param name="end">The frame after the last, which is later than the first.</param>
    /// <param name="logSums">Set to Σ log z; may be empty.</param>
    /// <param name="sums">Set to Σ z; may be empty.</param>
    /// <inheritdoc cref="PosteriorNormalizer.Add" path="/exception"/>
    public void Sum(int start, int end, Span<double> logSums, Span<double> sums)
    {
        ReadOnlySpan<float> values = _frames.Values.Span;
        int dimension = _frames.Dimension;
        for (int next = start, count; next < end; next += Math.Max(count, 1))
        {
            if (next < _batch.Start || next >= _batch.End)
                WeighBatch(values, next);

            int place = next - _batch.Start;
            count = Math.Min(end - next, BitOperations.TrailingZeroCount(~(_isUsual >> place)));
            if (count > 0)
                AddUsual(values[(next * dimension)..], place, count, isFirst: next == start, logSums, sums);
            else if (next == start)
                _normalizer.Normalize(_frames[next], next, logSums, sums);
            else
                _normalizer.Add(_frames[next], next, logSums, sums);
        }
    }

    /// <summary>Adds so many frames, from a place of the batch on.</summary>
    private void AddUsual(
        ReadOnlySpan<float> frames, int place, int count, bool isFirst, Span<double> logSums, Span<double> sums)
    {
        var logs = new FlooredSums(_normalizer.LogFloor, isFirst ? _zeros : logSums, logSums);
        if (kind == InputKind.Posteriors)
            logs.AddLogarithms(frames, _logTotals.AsSpan(place, count));
        else
            logs.AddShifted(frames, _logTotals.AsSpan(place, count));

        new FlooredSums(StatisticsLayout.PosteriorFloor, isFirst ? _zeros : sums, sums)
            .AddScaled(_weights.AsSpan(place * _frames.Dimension), _scales.AsSpan(place, count));
    }

    /// <summary>Weighs the frames from one on.</summary>
    private void WeighBatch(ReadOnlySpan<float> values, int first)
    {
        int dimension = _frames.Dimension;
        int count = Math.Min(Math.Clamp(BatchValues / dimension, 1, MaxBatchFrames), _frames.Count - first);
        _batch = (first, first + count);
        _isUsual = 0;
        if (dimension < FlooredSums.BlockColumns)
            return;

        values = values.Slice(first * dimension, count * dimension);
        if (kind == InputKind.Posteriors)
            WeighLinear(values, _weights);
        else
            WeighLogarithmic(values, _weights);

        Span<double> totals = stackalloc double[MaxBatchFrames], shifts = stackalloc double[MaxBatchFrames];
        for (int i = 0; i < count; i++)
        {
            Span<float> weights = _weights.AsSpan(i * dimension, dimension);
            totals[i] = Total(weights);
            if (kind != InputKind.Posteriors && !(totals[i] >= MinTotalOfLogits))
                (totals[i], shifts[i]) = WeighShifted(values.Slice(i * dimension, dimension), weights);
        }

        for (int i = 0; i < Lanes.VectorsFor(count); i++)
        {
            Lanes.Writable(_scales)[i] = Vector512<double>.One / Lanes.Of(totals)[i];
            Lanes.Writable(_logTotals)[i] = VectorMath.Log(Lanes.Of(totals)[i]) + Lanes.Of(shifts)[i];
        }

        for (int i = 0; i < count; i++)
        {
            if (totals[i] > 0 && (kind == InputKind.Logits || Math.Abs(_logTotals[i]) < PosteriorNormalizer.MaxLogSum))
                _isUsual |= 1u << i;
        }
    }

    /// <summary>Sets w = exp(x − shift), with the largest x as the shift. Few frames need this further pass.</summary>
    private static (double Total, double Shift) WeighShifted(ReadOnlySpan<float> frame, Span<float> weights)
    {
        float shift = TensorPrimitives.Max(frame);
        TensorPrimitives.Subtract(frame, shift, weights);
        WeighLogarithmic(weights, weights);
        return (Total(weights), shift);
    }
}
