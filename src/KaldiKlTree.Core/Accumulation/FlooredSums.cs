using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// The loops with which <see cref="PosteriorSummer"/> adds frames to sums. Each takes frames that lie end to end, with
/// one number for each frame. They are added one after another while the sums of a block of columns stay in registers.
/// The scalar twin is <see cref="PosteriorNormalizer.NormalizeScalar"/>.
/// </summary>
/// <param name="floor">The least that a value adds.</param>
/// <param name="before">What the frames are added to. It may be the same as the sums.</param>
/// <param name="sums">Receives the result. It is empty, or has at least <see cref="BlockColumns"/> values.</param>
internal readonly unsafe ref struct FlooredSums(double floor, ReadOnlySpan<double> before, Span<double> sums)
{
    public const int BlockColumns = 16;

    private readonly ReadOnlySpan<double> _before = before;
    private readonly Span<double> _sums = sums;

    private interface ITerm
    {
        /// <summary>What eight values add to their sums, before the floor.</summary>
        static abstract (Vector256<double> Lower, Vector256<double> Upper) Of(float* x, Vector256<double> number);
    }

    /// <summary>sums = before + Σ max(x − offset, floor).</summary>
    public void AddShifted(ReadOnlySpan<float> frames, ReadOnlySpan<double> offsets) => Add<Shifted>(frames, offsets);

    /// <summary>sums = before + Σ max(x · scale, floor).</summary>
    public void AddScaled(ReadOnlySpan<float> frames, ReadOnlySpan<double> scales) => Add<Scaled>(frames, scales);

    /// <summary>sums = before + Σ max(log x − offset, floor).</summary>
    public void AddLogarithms(ReadOnlySpan<float> frames, ReadOnlySpan<double> offsets) =>
        Add<Logarithm>(frames, offsets);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Widen(float* x) => Vector256.WidenLower(Vector128.Load(x).ToVector256Unsafe());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block Sum<TTerm>(
        in Block before, float* x, nint dimension, ReadOnlySpan<double> numbers, Vector256<double> floor)
        where TTerm : struct, ITerm
    {
        (Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d) = before;
        foreach (double number in numbers)
        {
            var inAllLanes = Vector256.Create(number);
            (Vector256<double> lower, Vector256<double> upper) = TTerm.Of(x, inAllLanes);
            a += Vector256.MaxNative(lower, floor);
            b += Vector256.MaxNative(upper, floor);
            (lower, upper) = TTerm.Of(x + (BlockColumns / 2), inAllLanes);
            c += Vector256.MaxNative(lower, floor);
            d += Vector256.MaxNative(upper, floor);
            x += dimension;
        }

        return new Block(a, b, c, d);
    }

    /// <summary>Bounds are checked once, and not for each value.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Add<TTerm>(ReadOnlySpan<float> frames, ReadOnlySpan<double> numbers)
        where TTerm : struct, ITerm
    {
        if (_sums.IsEmpty)
            return;

        int dimension = _sums.Length, last = dimension - BlockColumns;
        ArgumentOutOfRangeException.ThrowIfNegative(last);
        var floors = Vector256.Create(floor);
        fixed (float* values = frames[..(numbers.Length * dimension)])
        fixed (double* olds = _before[..dimension], results = _sums)
        {
            // The last block may overlap the one before. It is summed first and stored last, so nothing is added twice.
            Block lastResult = Sum<TTerm>(*(Block*)(olds + last), values + last, dimension, numbers, floors);
            for (nint k = 0; k < last; k += BlockColumns)
                *(Block*)(results + k) = Sum<TTerm>(*(Block*)(olds + k), values + k, dimension, numbers, floors);
            *(Block*)(results + last) = lastResult;
        }
    }

    /// <summary>The sums of <see cref="BlockColumns"/> classes.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Block(
        Vector256<double> A, Vector256<double> B, Vector256<double> C, Vector256<double> D);

    private readonly struct Shifted : ITerm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static (Vector256<double> Lower, Vector256<double> Upper) Of(float* x, Vector256<double> number) =>
            (Widen(x) - number, Widen(x + 4) - number);
    }

    private readonly struct Scaled : ITerm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static (Vector256<double> Lower, Vector256<double> Upper) Of(float* x, Vector256<double> number) =>
            (Widen(x) * number, Widen(x + 4) * number);
    }

    private readonly struct Logarithm : ITerm
    {
        /// <summary>Keeps the logarithm of 0 finite. It is far below the floor, so it changes no result.</summary>
        private const float Tiny = 1e-37f;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static (Vector256<double> Lower, Vector256<double> Upper) Of(float* x, Vector256<double> number)
        {
            Vector256<float> positive = Vector256.MaxNative(Vector256.Load(x), Vector256.Create(Tiny));
            Vector256<float> log = SingleMath.LogOfMantissa(positive, out Vector256<float> n);
            var ln2 = Vector256.Create(0.6931471805599453);
            return (
                Vector256.FusedMultiplyAdd(Vector256.WidenLower(n), ln2, Vector256.WidenLower(log) - number),
                Vector256.FusedMultiplyAdd(Vector256.WidenUpper(n), ln2, Vector256.WidenUpper(log) - number));
        }
    }
}
