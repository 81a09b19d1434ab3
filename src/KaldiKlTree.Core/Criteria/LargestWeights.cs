using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Accumulation;

namespace KaldiKlTree.Core.Criteria;

/// <summary>Picks the largest of a state's weights. It is scratch memory, reused for every state.</summary>
/// <param name="top">How many are kept, at most.</param>
/// <param name="maxLength">The most weights that a state can have.</param>
internal sealed class LargestWeights(int top, int maxLength)
{
    /// <summary>
    /// A weight up to this, for each frame, is only the rounding error of a subtraction whose true result is zero.
    /// </summary>
    private const double MinWeight = 1e-14;

    /// <summary>The weights that are compared with a threshold before any branch is taken.</summary>
    private const int Word = 64;

    /// <summary>The largest weight of each group. There are two or more groups for each weight kept.</summary>
    private readonly double[] _maxima = new double[(2 * top + Word - 1) / Word * Word];

    private readonly int[] _indices = new int[maxLength], _chosen = new int[top];
    private readonly float[] _rough = new float[maxLength];
    private readonly PriorityQueue<int, double> _heap = new();

    /// <summary>The indices of the largest weights, ascending. They are valid until the next call.</summary>
    public ReadOnlySpan<int> Of(ReadOnlySpan<double> weights, double frames)
    {
        double minWeight = MinWeight * frames;
        Span<int> contenders = Above(weights, Math.Max(minWeight, ThresholdFromGroups(weights)));
        if (contenders.Length <= top)
            return contenders;

        // Single precision decides, unless it cannot tell the last weight that is kept from the first that is not.
        Span<float> rough = _rough.AsSpan(0, contenders.Length);
        for (int i = 0; i < rough.Length; i++)
            rough[i] = (float)weights[contenders[i]];
        float least = LeastOfLargest(rough);
        int count = 0;
        for (int i = 0; i < rough.Length; i++)
        {
            contenders[count] = contenders[i];
            count += rough[i] >= least ? 1 : 0;
        }

        return count == top ? contenders[..top] : Scalar(weights, frames);
    }

    /// <summary>
    /// The scalar equivalent of <see cref="Of"/>. It also decides which of several equal weights are kept.
    /// </summary>
    public ReadOnlySpan<int> Scalar(ReadOnlySpan<double> weights, double frames)
    {
        _heap.Clear();
        double minWeight = MinWeight * frames;
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] <= minWeight)
                continue;
            if (_heap.Count < top)
                _heap.Enqueue(i, weights[i]);
            else
                _heap.DequeueEnqueue(i, weights[i]);
            if (_heap.Count == top)
                _heap.TryPeek(out _, out minWeight);
        }

        int count = 0;
        foreach ((int index, _) in _heap.UnorderedItems)
            _indices[count++] = index;
        _indices.AsSpan(0, count).Sort();
        return _indices.AsSpan(0, count);
    }

    private static ReadOnlySpan<Vector256<double>> VectorsOf(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector256<double>>(values);

    /// <summary>
    /// A value that all the largest weights exceed, and few others. If so many groups have a weight above it, so many
    /// weights are.
    /// </summary>
    private double ThresholdFromGroups(ReadOnlySpan<double> weights)
    {
        int groups = _maxima.Length;
        if (weights.Length < 2 * groups)
            return 0;

        weights[..groups].CopyTo(_maxima);
        Span<Vector256<double>> maxima = MemoryMarshal.Cast<double, Vector256<double>>(_maxima.AsSpan());
        for (int start = groups; start + groups <= weights.Length; start += groups)
        {
            ReadOnlySpan<Vector256<double>> next = VectorsOf(weights[start..])[..maxima.Length];
            for (int i = 0; i < maxima.Length; i++)
                maxima[i] = Vector256.MaxNative(maxima[i], next[i]);
        }

        Span<float> rough = _rough.AsSpan(0, groups);
        for (int i = 0; i < rough.Length; i++)
            rough[i] = (float)_maxima[i];
        return MathF.BitDecrement(LeastOfLargest(rough));
    }

    private float LeastOfLargest(ReadOnlySpan<float> values)
    {
        LargestScores.Find(values, _chosen);
        float least = float.PositiveInfinity;
        foreach (int index in _chosen)
            least = float.MinNative(least, values[index]);
        return least;
    }

    /// <summary>The indices of the weights above a threshold.</summary>
    private Span<int> Above(ReadOnlySpan<double> weights, double threshold)
    {
        Span<int> indices = _indices;
        var thresholds = Vector256.Create(threshold);
        int count = 0, start = 0;
        for (; start + Word <= weights.Length; start += Word)
        {
            ReadOnlySpan<Vector256<double>> word = VectorsOf(weights.Slice(start, Word));
            ulong bits = 0;
            for (int i = word.Length - 1; i >= 0; i--)
                bits = (bits << 4) | Vector256.GreaterThan(word[i], thresholds).ExtractMostSignificantBits();
            for (; bits != 0; bits &= bits - 1)
                indices[count++] = start + BitOperations.TrailingZeroCount(bits);
        }

        for (; start < weights.Length; start++)
        {
            if (weights[start] > threshold)
                indices[count++] = start;
        }

        return indices[..count];
    }
}
