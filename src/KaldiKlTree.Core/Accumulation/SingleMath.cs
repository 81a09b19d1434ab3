using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Exponentials and logarithms of floats, within 3 · 10⁻⁷: about what a network's output loses by being stored as
/// floats. They have no branches for special values, and give the same bits on every processor.
/// </summary>
internal static class SingleMath
{
    /// <summary>Between this and its negative, e to the power is a normal float, and so is a sum of many.</summary>
    public const float MaxExponent = 80;

    private const int MantissaBits = 23;

    /// <summary>
    /// eˣ for x up to <see cref="MaxExponent"/>, as 2ⁿ · eʳ with |r| ≤ ½ log 2 and a polynomial for eʳ, whose
    /// greatest relative error there is the least possible. Arguments are raised to −<see cref="MaxExponent"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Exp(Vector256<float> x)
    {
        const float Ln2High = 0.693359375f, Ln2Low = -2.12194440e-4f;

        // Adding 1.5 · 2²³ rounds to an integer and leaves that integer in the low bits.
        const float RoundingBias = 12582912;

        x = Vector256.MaxNative(x, Vector256.Create(-MaxExponent));
        Vector256<float> biased = Horner(x, Vector256.Create(1.44269504f), RoundingBias);
        Vector256<float> n = biased - Vector256.Create(RoundingBias);
        Vector256<float> r = Vector256.FusedMultiplyAdd(n, Vector256.Create(-Ln2High), x);
        r = Vector256.FusedMultiplyAdd(n, Vector256.Create(-Ln2Low), r);

        // The last two coefficients are both 1. With one more constant, AVX2 would run out of registers.
        Vector256<float> p = Horner(Horner(Vector256.Create(0.008312521f), r, 0.041890156f), r, 0.16667114f);
        p = Horner(Horner(Horner(p, r, 0.4999923f), r, 1), r, 1);
        return (p.AsInt32() + (biased.AsInt32() << MantissaBits)).AsSingle();
    }

    /// <summary>
    /// log m, where a positive, normal x is 2ⁿ m with √½ ≤ m &lt; √2. It is 2 artanh s, with s = (m − 1) / (m + 1). The
    /// caller adds n log 2 in double precision, since a float would lose the last digits of a large logarithm.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> LogOfMantissa(Vector256<float> x, out Vector256<float> n)
    {
        const int SqrtHalfBits = 0x3F3504F3;
        Vector256<int> exponent = (x.AsInt32() - Vector256.Create(SqrtHalfBits)) >> MantissaBits;
        Vector256<float> m = (x.AsInt32() - (exponent << MantissaBits)).AsSingle();
        n = Vector256.ConvertToSingle(exponent);

        Vector256<float> s = (m - Vector256<float>.One) / (m + Vector256<float>.One), z = s * s;
        return s * Horner(Horner(Horner(Vector256.Create(2f / 7), z, 2f / 5), z, 2f / 3), z, 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Horner(Vector256<float> sum, Vector256<float> x, float coefficient) =>
        Vector256.FusedMultiplyAdd(sum, x, Vector256.Create(coefficient));
}
