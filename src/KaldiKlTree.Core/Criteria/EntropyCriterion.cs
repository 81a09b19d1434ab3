using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// Σ KL(z‖y) over N frames, less the frames' own entropy. With P = Σ z, the best y is the mean P/N, and the cost is
/// N · H(P/N). On a network's posteriors this is <c>reverse-kl</c>, and on a codebook's it is <c>entropy</c>.
/// </summary>
internal readonly struct EntropyCriterion(StatisticsLayout layout) : ICriterion
{
    /// <summary>Stands in for a weight of zero, or the slightly negative one that a subtraction can leave.</summary>
    private const double MinWeight = 1e-300;

    private readonly int _offset = layout.SecondOffset, _dimension = layout.Dimension;
    private readonly bool _isSparse = layout.IsSparse;

    public double Cost(ReadOnlySpan<double> sums)
    {
        double frames = sums[^1];
        if (frames <= 0)
            return 0;

        ReadOnlySpan<double> weights = sums.Slice(_offset, _dimension);
        if (!_isSparse)
            return CostOf(weights, frames);

        double[] packed = ArrayPool<double>.Shared.Rent(Lanes.VectorsFor(_dimension) * Lanes.Count);
        double cost = CostOf(Pack(weights, packed), frames);
        ArrayPool<double>.Shared.Return(packed);
        return cost;
    }

    /// <remarks>One more frame is spread over all classes, so that one unseen in training has a finite cost.</remarks>
    public double HeldOutCost(ReadOnlySpan<double> trained, ReadOnlySpan<double> heldOut)
    {
        double[] y = new double[_dimension];
        for (int k = 0; k < y.Length; k++)
            y[k] = (trained[_offset + k] + 1.0 / y.Length) / (trained[^1] + 1);
        return CostUnder(y, heldOut);
    }

    /// <summary>The cross-entropy −Σₖ Pₖ log yₖ for any positive distribution y.</summary>
    public double CostUnder(ReadOnlySpan<double> y, ReadOnlySpan<double> sums)
    {
        double cost = 0;
        for (int k = 0; k < y.Length; k++)
            cost -= sums[_offset + k] * Math.Log(y[k]);
        return cost;
    }

    /// <summary>The scalar equivalent of <see cref="Cost"/>.</summary>
    public double Scalar(ReadOnlySpan<double> sums)
    {
        double cost = 0;
        foreach (double mass in sums.Slice(_offset, _dimension))
            cost -= mass > 0 ? mass * Math.Log(mass / sums[^1]) : 0;
        return cost;
    }

    private static double CostOf(ReadOnlySpan<double> weights, double frames)
    {
        var mass = new PaddedVectors(weights, 0);
        Vector512<double> sum = default, min = Vector512.Create(MinWeight);
        double scale = 1 / frames;
        for (int i = 0; i < mass.Count; i++)
        {
            Vector512<double> y = Vector512.MaxNative(mass[i] * scale, min);
            sum = Vector512.FusedMultiplyAdd(y, VectorMath.Log(y), sum);
        }

        return -frames * Lanes.Sum(sum);
    }

    /// <summary>
    /// Closes the gaps that zeros leave in each lane, so that they take no logarithm. A weight keeps its lane and its
    /// turn there, and so the sum is rounded as before. Weights that are mostly not zero are returned as they are.
    /// </summary>
    private static ReadOnlySpan<double> Pack(ReadOnlySpan<double> weights, Span<double> packed)
    {
        const int Word = 64;
        if (MemoryMarshal.Cast<double, long>(weights).Count(0) < weights.Length / 2)
            return weights;

        Span<int> ends = stackalloc int[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
            ends[lane] = lane;
        int whole = weights.Length / Lanes.Count * Lanes.Count;
        for (int start = 0; start < whole; start += Word)
        {
            ReadOnlySpan<double> word = weights[start..Math.Min(whole, start + Word)];
            for (ulong present = NonZeros(word); present != 0; present &= present - 1)
            {
                int k = BitOperations.TrailingZeroCount(present);
                Append(packed, ref ends[k & (Lanes.Count - 1)], word[k]);
            }
        }

        // As in PaddedVectors, the last few weights stand in the highest lanes.
        for (int k = whole; k < weights.Length; k++)
            Append(packed, ref ends[Lanes.Count - (weights.Length - k)], weights[k]);
        int length = TensorPrimitives.Max<int>(ends) / Lanes.Count * Lanes.Count;
        foreach (ref int end in ends)
        {
            while (end < length)
                Append(packed, ref end, 0);
        }

        return packed[..length];

        static void Append(Span<double> packed, ref int end, double weight)
        {
            packed[end] = weight;
            end += Lanes.Count;
        }
    }

    /// <summary>A bit for each weight that is not zero, of up to eight whole vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong NonZeros(ReadOnlySpan<double> weights)
    {
        ulong bits = 0;
        ReadOnlySpan<Vector256<double>> vectors = MemoryMarshal.Cast<double, Vector256<double>>(weights);
        for (int i = vectors.Length - 1; i >= 0; i--)
            bits = (bits << 4) | (~Vector256.Equals(vectors[i], default)).ExtractMostSignificantBits();
        return bits;
    }
}
