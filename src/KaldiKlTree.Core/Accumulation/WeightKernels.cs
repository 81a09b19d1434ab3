using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// The loops with which <see cref="PosteriorSummer"/> weighs frames. They take at least eight values, and the last
/// vector overlaps the one before it. Their scalar twin is <see cref="PosteriorNormalizer.NormalizeScalar"/>.
/// </summary>
internal static class WeightKernels
{
    private interface IWeight
    {
        /// <summary>The weights of some values. A value that has none gets all bits set, which is NaN.</summary>
        static abstract Vector256<float> Of(Vector256<float> x);
    }

    /// <summary>w = max(x, 0), or NaN if x is NaN or too negative for a posterior.</summary>
    public static void WeighLinear(ReadOnlySpan<float> values, Span<float> weights) => Weigh<Linear>(values, weights);

    /// <summary>w = exp(x), or NaN if x is NaN or w would overflow.</summary>
    public static void WeighLogarithmic(ReadOnlySpan<float> values, Span<float> weights) =>
        Weigh<Exponential>(values, weights);

    /// <summary>Σ w. Four at a time are added as floats, which loses less than their own error.</summary>
    public static double Total(ReadOnlySpan<float> weights)
    {
        // Of the last vector, only the lanes that no other vector has are counted.
        int overlap = Lanes.Count - (weights.Length % Lanes.Count);
        Vector256<float> last = Vector256.Create(weights[^Lanes.Count..])
            & Vector256.GreaterThanOrEqual(Vector256<int>.Indices, Vector256.Create(overlap)).AsSingle();

        ReadOnlySpan<Vector256<float>> rest = MemoryMarshal.Cast<float, Vector256<float>>(weights);
        Vector256<double> total = default;
        for (; rest.Length >= 4; rest = rest[4..])
        {
            Vector256<float> four = rest[0] + rest[1] + (rest[2] + rest[3]);
            total += Vector256.WidenLower(four) + Vector256.WidenUpper(four);
        }

        foreach (Vector256<float> some in rest)
            last += some;
        total += Vector256.WidenLower(last) + Vector256.WidenUpper(last);

        Vector128<double> two = total.GetLower() + total.GetUpper();
        return two[0] + two[1];
    }

    private static void Weigh<TWeight>(ReadOnlySpan<float> values, Span<float> weights)
        where TWeight : struct, IWeight
    {
        ReadOnlySpan<Vector256<float>> xs = MemoryMarshal.Cast<float, Vector256<float>>(values);
        Span<Vector256<float>> ws = MemoryMarshal.Cast<float, Vector256<float>>(weights)[..xs.Length];

        // The weights may replace the values, so the last vector is read first.
        var last = Vector256.Create(values[^Lanes.Count..]);
        for (int i = 0; i < xs.Length; i++)
            ws[i] = TWeight.Of(xs[i]);
        TWeight.Of(last).CopyTo(weights[(values.Length - Lanes.Count)..]);
    }

    private readonly struct Linear : IWeight
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<float> Of(Vector256<float> x) =>
            Vector256.MaxNative(x, Vector256<float>.Zero)
            | ~Vector256.GreaterThan(x, Vector256.Create((float)PosteriorNormalizer.MinPosterior));
    }

    private readonly struct Exponential : IWeight
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<float> Of(Vector256<float> x) =>
            SingleMath.Exp(x) | ~Vector256.LessThan(x, Vector256.Create(SingleMath.MaxExponent));
    }
}
