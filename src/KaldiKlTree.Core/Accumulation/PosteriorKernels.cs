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

    /// <summary>sums += max(x + offset, min).</summary>
    public static void AddShifted(ReadOnlySpan<float> x, double offset, double min, Span<double> sums) =>
        AddFloored(x, new Shifted(offset), min, sums);

    /// <summary>sums += max(x · scale, min).</summary>
    public static void AddScaled(ReadOnlySpan<float> x, double scale, double min, Span<double> sums) =>
        AddFloored(x, new Scaled(scale), min, sums);

    /// <summary>sums += max(log x + offset, min).</summary>
    public static void AddLogarithms(ReadOnlySpan<float> x, double offset, double min, Span<double> sums) =>
        AddFloored(x, new Logarithm(offset), min, sums);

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

        (Vector256<double> lower, Vector256<double> upper) = Vector256.Widen(last);
        for (int i = 0; i < xs.Length; i++)
        {
            Vector256<float> w = ws[i] = weight.Of(xs[i], ref valid);
            lower += Vector256.WidenLower(w);
            upper += Vector256.WidenUpper(w);
        }

        Vector256<double> four = lower + upper;
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return Vector256.AllWhereAllBitsSet(valid) ? two[0] + two[1] : double.NaN;
    }

    private static void AddFloored<TTerm>(ReadOnlySpan<float> values, TTerm term, double min, Span<double> sums)
        where TTerm : struct, ITerm
    {
        if (sums.IsEmpty)
            return;

        values = values[..sums.Length];
        var floor = Vector256.Create(min);

        // The last vector is worked out from the old sums and stored last, so the overlap is added only once.
        ref Octet lastSums = ref MemoryMarshal.Cast<double, Octet>(sums[^Lanes.Count..])[0];
        (Vector256<double> lower, Vector256<double> upper) = term.Of(Vector256.Create(values[^Lanes.Count..]));
        Vector256<double> lastLower = lastSums.Lower + Vector256.MaxNative(lower, floor);
        Vector256<double> lastUpper = lastSums.Upper + Vector256.MaxNative(upper, floor);

        ReadOnlySpan<Vector256<float>> xs = MemoryMarshal.Cast<float, Vector256<float>>(values);
        Span<Octet> octets = MemoryMarshal.Cast<double, Octet>(sums)[..xs.Length];
        for (int i = 0; i < xs.Length; i++)
        {
            (lower, upper) = term.Of(xs[i]);
            ref Octet octet = ref octets[i];
            octet.Lower += Vector256.MaxNative(lower, floor);
            octet.Upper += Vector256.MaxNative(upper, floor);
        }

        lastSums.Lower = lastLower;
        lastSums.Upper = lastUpper;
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
