using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;
using static KaldiKlTree.Core.Accumulation.PosteriorKernels;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Adds log z and z of dense frames to sums, as <see cref="PosteriorNormalizer"/> does, but with each exponential and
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

    /// <param name="frames">The frames, end to end.</param>
    /// <param name="dimension">The values in a frame.</param>
    /// <param name="firstFrame">The number of the first frame, for messages.</param>
    /// <param name="logSums">Σ log z; may be empty.</param>
    /// <param name="sums">Σ z; may be empty.</param>
    /// <inheritdoc cref="PosteriorNormalizer.Add" path="/exception"/>
    public void Add(ReadOnlySpan<float> frames, int dimension, int firstFrame, Span<double> logSums, Span<double> sums)
    {
        if (_weights.Length < BatchFrames * dimension)
            _weights = new float[BatchFrames * dimension];

        Span<double> totals = stackalloc double[BatchFrames], logTotals = stackalloc double[BatchFrames];
        Span<float> shifts = stackalloc float[BatchFrames];
        for (; !frames.IsEmpty; firstFrame += BatchFrames)
        {
            int count = 0;
            for (; count < BatchFrames && count * dimension < frames.Length; count++)
            {
                // Where only logarithms are summed the weights are not read again, so one row serves, and stays cached.
                Span<float> weights = _weights.AsSpan(sums.IsEmpty ? 0 : count * dimension, dimension);
                totals[count] = Weigh(frames.Slice(count * dimension, dimension), weights, out shifts[count]);
            }

            VectorMath.Log(Vector512.Create<double>(totals)).CopyTo(logTotals);
            for (int i = 0; i < count; i++, frames = frames[dimension..])
            {
                ReadOnlySpan<float> frame = frames[..dimension];
                double logTotal = logTotals[i] + shifts[i];
                bool isPlausible = kind == InputKind.Logits || Math.Abs(logTotal) < PosteriorNormalizer.MaxLogSum;
                if (!(totals[i] > 0 && isPlausible))
                {
                    _normalizer.Add(frame, firstFrame + i, logSums, sums);
                    continue;
                }

                if (kind == InputKind.Posteriors)
                    AddLogarithms(frame, -logTotal, _normalizer.LogFloor, logSums);
                else
                    AddShifted(frame, -logTotal, _normalizer.LogFloor, logSums);
                AddScaled(_weights.AsSpan(i * dimension), 1 / totals[i], StatisticsLayout.PosteriorFloor, sums);
            }
        }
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
