using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// Exponentials and logarithms within a few units in the last place. Unlike the runtime's they have no branches for
/// special values, which our inputs never are, and so inline into a kernel's loop. The twins are those of
/// <see cref="Math"/>.
/// </summary>
internal static class VectorMath
{
    /// <summary>Arguments of <see cref="Exp"/> are raised to this, which keeps results clear of subnormals.</summary>
    public const double MinExponent = -700;

    private const double Ln2High = 6.93147180369123816490e-01, Ln2Low = 1.90821492927058770002e-10;

    /// <summary>Adding 1.5 · 2⁵² rounds to an integer and leaves that integer in the low bits.</summary>
    private const double RoundingBias = 6755399441055744;

    private const int MantissaBits = 52;

    /// <summary>eˣ for x up to 709, as 2ⁿ · eʳ with |r| ≤ ½ log 2 and the Taylor series of eʳ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Exp(Vector512<double> x)
    {
        x = Vector512.MaxNative(x, Vector512.Create(MinExponent));
        Vector512<double> biased = Horner(x, Vector512.Create(1.4426950408889634), RoundingBias);
        Vector512<double> n = biased - Vector512.Create(RoundingBias);
        Vector512<double> r = Vector512.FusedMultiplyAdd(n, Vector512.Create(-Ln2High), x);
        r = Vector512.FusedMultiplyAdd(n, Vector512.Create(-Ln2Low), r);

        Vector512<double> p = Horner(Vector512.Create(1.0 / 479001600), r, 1.0 / 39916800);
        p = Horner(Horner(Horner(p, r, 1.0 / 3628800), r, 1.0 / 362880), r, 1.0 / 40320);
        p = Horner(Horner(Horner(p, r, 1.0 / 5040), r, 1.0 / 720), r, 1.0 / 120);
        p = Horner(Horner(Horner(p, r, 1.0 / 24), r, 1.0 / 6), r, 0.5);
        p = Horner(Horner(p, r, 1), r, 1);
        return (p.AsInt64() + (biased.AsInt64() << MantissaBits)).AsDouble();
    }

    /// <summary>
    /// log x for positive, normal x, as n log 2 + 2 artanh s with x = 2ⁿ m, √½ ≤ m &lt; √2 and s = (m − 1) / (m + 1).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Log(Vector512<double> x)
    {
        const long SqrtHalfBits = 0x3FE6A09E667F3BCD, ExponentBias = 1023;
        const long Offset = (ExponentBias << MantissaBits) - SqrtHalfBits;
        Vector512<long> exponent = (x.AsInt64() + Vector512.Create(Offset)) >>> MantissaBits;
        Vector512<double> m = (x.AsInt64() - ((exponent - Vector512.Create(ExponentBias)) << MantissaBits)).AsDouble();
        Vector512<double> n = (exponent + Vector512.Create(RoundingBias).AsInt64()).AsDouble()
            - Vector512.Create(RoundingBias + ExponentBias);

        Vector512<double> s = (m - Vector512<double>.One) / (m + Vector512<double>.One), z = s * s;
        Vector512<double> p = Horner(Vector512.Create(2.0 / 19), z, 2.0 / 17);
        p = Horner(Horner(Horner(p, z, 2.0 / 15), z, 2.0 / 13), z, 2.0 / 11);
        p = Horner(Horner(Horner(p, z, 2.0 / 9), z, 2.0 / 7), z, 2.0 / 5);
        p = Horner(Horner(p, z, 2.0 / 3), z, 2);
        return Vector512.FusedMultiplyAdd(n, Vector512.Create(Ln2High + Ln2Low), s * p);
    }

    /// <summary>For one value. The C library's logarithm may differ in the last bit from node to node.</summary>
    public static double Log(double x) => Log(Vector512.Create(x)).ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Horner(Vector512<double> sum, Vector512<double> x, double coefficient) =>
        Vector512.FusedMultiplyAdd(sum, x, Vector512.Create(coefficient));
}
