using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;
using static KaldiKlTree.Core.Accumulation.PosteriorKernels;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Sums log z and z over dense frames, as <see cref="PosteriorNormalizer"/> does, but with each exponential and
/// logarithm in single precision. The sums stay double. It has buffers, so each thread needs its own.
/// </summary>
/// <remarks>
/// Each frame is first weighed: w is in proportion to z, and z = w / Σ w. The logarithms of the totals are then taken
/// for a batch of frames at once, because in a narrow frame that one logarithm would take as long as all the rest.
/// Frames that are too narrow for a vector, or whose total is not as expected, go to the normaliser, which also words
/// the errors.
/// </remarks>
/// <param name="kind">Posteriors, log-posteriors or logits.</param>
internal sealed class PosteriorSummer(InputKind kind)
{
    private const int BatchFrames = Lanes.Count;

    /// <summary>Above this total, the weights that <see cref="SingleMath.Exp"/> raises stay below the floor.</summary>
    private const double MinTotalOfLogits = 1e-10;

    private readonly PosteriorNormalizer _normalizer = new(kind);
    private float[] _weights = [];

    /// <summary>What the first frame is added to, which saves a pass to clear the sums.</summary>
    private double[] _zeros = [];

    /// <param name="frames">At least one frame, end to end.</param>
    /// <param name="dimension">The values in a frame.</param>
    /// <param name="firstFrame">The number of the first frame, for messages.</param>
    /// <param name="logSums">Set to Σ log z; may be empty.</param>
    /// <param name="sums">Set to Σ z; may be empty.</param>
    /// <inheritdoc cref="PosteriorNormalizer.Add" path="/exception"/>
    public void Sum(ReadOnlySpan<float> frames, int dimension, int firstFrame, Span<double> logSums, Span<double> sums)
    {
        if (_zeros.Length < dimension)
        {
            _zeros = new double[dimension];
            _weights = new float[BatchFrames * dimension];
        }

        Span<double> totals = stackalloc double[BatchFrames], logTotals = stackalloc double[BatchFrames];
        Span<float> shifts = stackalloc float[BatchFrames];
        for (int done = 0; !frames.IsEmpty;)
        {
            int count = 0;
            for (; count < BatchFrames && count * dimension < frames.Length; count++)
            {
                // Where only logarithms are summed the weights are not read again, so one row serves and stays cached.
                Span<float> weights = _weights.AsSpan(sums.IsEmpty ? 0 : count * dimension, dimension);
                totals[count] = Weigh(frames.Slice(count * dimension, dimension), weights, out shifts[count]);
            }

            VectorMath.Log(Vector512.Create<double>(totals)).CopyTo(logTotals);
            for (int i = 0; i < count; i++, done++, frames = frames[dimension..])
            {
                ReadOnlySpan<float> frame = frames[..dimension], weights = _weights.AsSpan(i * dimension, dimension);
                double logTotal = logTotals[i] + shifts[i];
                bool isPlausible = kind == InputKind.Logits || Math.Abs(logTotal) < PosteriorNormalizer.MaxLogSum;
                if (totals[i] > 0 && isPlausible)
                {
                    AddLogs(frame, logTotal, done == 0 ? _zeros : logSums, logSums);
                    AddScaled(weights, 1 / totals[i], StatisticsLayout.PosteriorFloor, done == 0 ? _zeros : sums, sums);
                }
                else if (done == 0)
                {
                    _normalizer.Normalize(frame, firstFrame, logSums, sums);
                }
                else
                {
                    _normalizer.Add(frame, firstFrame + done, logSums, sums);
                }
            }
        }
    }

    private void AddLogs(ReadOnlySpan<float> frame, double logTotal, ReadOnlySpan<double> before, Span<double> logSums)
    {
        if (kind == InputKind.Posteriors)
            AddLogarithms(frame, -logTotal, _normalizer.LogFloor, before, logSums);
        else
            AddShifted(frame, -logTotal, _normalizer.LogFloor, before, logSums);
    }

    /// <summary>Sets w = max(x, 0) or w = exp(x − shift). Returns Σ w, or NaN if the kernels cannot tell it.</summary>
    private double Weigh(ReadOnlySpan<float> frame, Span<float> weights, out float shift)
    {
        shift = 0;
        if (frame.Length < Lanes.Count)
            return double.NaN;
        if (kind == InputKind.Posteriors)
            return WeighLinear(frame, weights);

        // Most frames need no shift, which saves a pass to find their largest value.
        double total = WeighLogarithmic(frame, shift, weights);
        if (total >= MinTotalOfLogits)
            return total;

        shift = TensorPrimitives.Max(frame);
        return WeighLogarithmic(frame, shift, weights);
    }
}
