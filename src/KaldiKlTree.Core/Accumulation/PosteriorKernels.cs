using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// The loops of <see cref="PosteriorSummer"/>, over frames of at least eight values. A frame's last vector overlaps
/// the one before it. Their scalar twin is <see cref="PosteriorNormalizer.NormalizeScalar"/>.
/// </summary>
internal static class PosteriorKernels
{
    private interface IWeight
    {
        /// <summary>The weights of some values. Clears the lanes of <paramref name="valid"/> that have none.</summary>
        Vector256<float> Of(Vector256<float> x, ref Vector256<float> valid);
    }

    private interface ITerm
    {
        /// <summary>What eight values add to their sums, before the floor.</summary>
        (Vector256<double> Lower, Vector256<double> Upper) Of(Vector256<float> x);
    }

    /// <summary>w = max(x, 0). Returns Σ w, or NaN if some x is NaN or too negative for a posterior.</summary>
    public static double WeighLinear(ReadOnlySpan<float> frame, Span<float> weights) =>
        Weigh(frame, weights, default(Linear));

    /// <summary>w = exp(x − shift). Returns Σ w, or NaN if some x is NaN or some w would overflow.</summary>
    public static double WeighLogarithmic(ReadOnlySpan<float> frame, float shift, Span<float> weights) =>
        Weigh(frame, weights, new Exponential(shift));

    /// <summary>sums = before + max(x + offset, min).</summary>
    public static void AddShifted(
        ReadOnlySpan<float> x, double offset, double min, ReadOnlySpan<double> before, Span<double> sums) =>
        AddFloored(x, new Shifted(offset), min, before, sums);

    /// <summary>sums = before + max(x · scale, min).</summary>
    public static void AddScaled(
        ReadOnlySpan<float> x, double scale, double min, ReadOnlySpan<double> before, Span<double> sums) =>
        AddFloored(x, new Scaled(scale), min, before, sums);

    /// <summary>sums = before + max(log x + offset, min).</summary>
    public static void AddLogarithms(
        ReadOnlySpan<float> x, double offset, double min, ReadOnlySpan<double> before, Span<double> sums) =>
        AddFloored(x, new Logarithm(offset), min, before, sums);

    private static double Weigh<TWeight>(ReadOnlySpan<float> frame, Span<float> weights, TWeight weight)
        where TWeight : struct, IWeight
    {
        ReadOnlySpan<Vector256<float>> xs = MemoryMarshal.Cast<float, Vector256<float>>(frame);
        Span<Vector256<float>> ws = MemoryMarshal.Cast<float, Vector256<float>>(weights)[..xs.Length];
        Vector256<float> valid = Vector256<float>.AllBitsSet;

        // Of the last vector, only the lanes that no other vector has are counted.
        Vector256<float> last = weight.Of(Vector256.Create(frame[^Lanes.Count..]), ref valid);
        last.CopyTo(weights[^Lanes.Count..]);
        int overlap = Lanes.Count - (frame.Length % Lanes.Count);
        last &= Vector256.GreaterThanOrEqual(Vector256<int>.Indices, Vector256.Create(overlap)).AsSingle();

        // Four weights are added as floats, which loses less than their own error. Longer sums are double.
        Vector256<double> total = default;
        int i = 0;
        for (; i < xs.Length - 3; i += 4)
        {
            ReadOnlySpan<Vector256<float>> x = xs.Slice(i, 4);
            Span<Vector256<float>> w = ws.Slice(i, 4);
            Vector256<float> a = w[0] = weight.Of(x[0], ref valid);
            Vector256<float> b = w[1] = weight.Of(x[1], ref valid);
            Vector256<float> c = w[2] = weight.Of(x[2], ref valid);
            Vector256<float> d = w[3] = weight.Of(x[3], ref valid);
            Vector256<float> four = a + b + (c + d);
            total += Vector256.WidenLower(four) + Vector256.WidenUpper(four);
        }

        for (; i < xs.Length; i++)
            last += ws[i] = weight.Of(xs[i], ref valid);
        total += Vector256.WidenLower(last) + Vector256.WidenUpper(last);

        Vector128<double> two = total.GetLower() + total.GetUpper();
        return Vector256.AllWhereAllBitsSet(valid) ? two[0] + two[1] : double.NaN;
    }

    private static void AddFloored<TTerm>(
        ReadOnlySpan<float> values, TTerm term, double min, ReadOnlySpan<double> before, Span<double> sums)
        where TTerm : struct, ITerm
    {
        if (sums.IsEmpty)
            return;

        // The sums may be in place. The last vector is worked out first and stored last, so its overlap is added once.
        var floor = Vector256.Create(min);
        int last = sums.Length - Lanes.Count;
        (Vector256<double> lower, Vector256<double> upper) = term.Of(Vector256.Create(values[last..]));
        ref readonly Octet lastBefore = ref MemoryMarshal.Cast<double, Octet>(before[last..])[0];
        Vector256<double> lastLower = lastBefore.Lower + Vector256.MaxNative(lower, floor);
        Vector256<double> lastUpper = lastBefore.Upper + Vector256.MaxNative(upper, floor);

        Span<Octet> results = MemoryMarshal.Cast<double, Octet>(sums);
        ReadOnlySpan<Octet> olds = MemoryMarshal.Cast<double, Octet>(before)[..results.Length];
        ReadOnlySpan<Vector256<float>> xs = MemoryMarshal.Cast<float, Vector256<float>>(values)[..results.Length];
        for (int i = 0; i < results.Length; i++)
        {
            (lower, upper) = term.Of(xs[i]);
            results[i].Lower = olds[i].Lower + Vector256.MaxNative(lower, floor);
            results[i].Upper = olds[i].Upper + Vector256.MaxNative(upper, floor);
        }

        ref Octet lastResult = ref MemoryMarshal.Cast<double, Octet>(sums[last..])[0];
        lastResult.Lower = lastLower;
        lastResult.Upper = lastUpper;
    }

    /// <summary>The sums of eight classes.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Octet
    {
        public Vector256<double> Lower;
        public Vector256<double> Upper;
    }

    private readonly struct Linear : IWeight
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Of(Vector256<float> x, ref Vector256<float> valid)
        {
            valid &= Vector256.GreaterThan(x, Vector256.Create((float)PosteriorNormalizer.MinPosterior));
            return Vector256.MaxNative(x, Vector256<float>.Zero);
        }
    }

    private readonly struct Exponential(float shift) : IWeight
    {
        private readonly Vector256<float> _shift = Vector256.Create(shift);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Of(Vector256<float> x, ref Vector256<float> valid)
        {
            x -= _shift;
            valid &= Vector256.LessThan(x, Vector256.Create(SingleMath.MaxExponent));
            return SingleMath.Exp(x);
        }
    }

    private readonly struct Shifted(double offset) : ITerm
    {
        private readonly Vector256<double> _offset = Vector256.Create(offset);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (Vector256<double> Lower, Vector256<double> Upper) Of(Vector256<float> x) =>
            (Vector256.WidenLower(x) + _offset, Vector256.WidenUpper(x) + _offset);
    }

    private readonly struct Scaled(double scale) : ITerm
    {
        private readonly Vector256<double> _scale = Vector256.Create(scale);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (Vector256<double> Lower, Vector256<double> Upper) Of(Vector256<float> x) =>
            (Vector256.WidenLower(x) * _scale, Vector256.WidenUpper(x) * _scale);
    }

    private readonly struct Logarithm(double offset) : ITerm
    {
        /// <summary>Keeps the logarithm of 0 finite. It is far below the floor, so it changes no result.</summary>
        private const float Tiny = 1e-37f;

        private readonly Vector256<double> _offset = Vector256.Create(offset);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (Vector256<double> Lower, Vector256<double> Upper) Of(Vector256<float> x)
        {
            x = Vector256.MaxNative(x, Vector256.Create(Tiny));
            Vector256<float> log = SingleMath.LogOfMantissa(x, out Vector256<float> n);
            var ln2 = Vector256.Create(0.6931471805599453);
            return (
                Vector256.FusedMultiplyAdd(Vector256.WidenLower(n), ln2, Vector256.WidenLower(log) + _offset),
                Vector256.FusedMultiplyAdd(Vector256.WidenUpper(n), ln2, Vector256.WidenUpper(log) + _offset));
        }
    }
}
