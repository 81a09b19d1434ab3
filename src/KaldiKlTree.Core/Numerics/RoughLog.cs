using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Numerics;

/// <summary>Quick logarithms, for bounds. Their twin is <see cref="Math.Log(double)"/>.</summary>
internal static class RoughLog
{
    /// <summary>How far the result for a vector can lie below the logarithm. It lies above only by rounding.</summary>
    public const double MaxShortfall = 2e-4;

    /// <summary>How far the result for a double can lie from the logarithm.</summary>
    public const double MaxError = 2e-6;

    /// <summary>
    /// For a positive, normal x = 2ⁿ m with 1 ≤ m &lt; 2, this is n log 2 and the first terms of 2 artanh s, where
    /// s = (m − 1) / (m + 1). Infinity counts as 2¹²⁸.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Of(Vector256<float> x)
    {
        const int MantissaBits = 23, ExponentBias = 127;
        const float Ln2 = 0.69314718f;
        Vector256<int> n = (x.AsInt32() >>> MantissaBits) - Vector256.Create(ExponentBias);
        Vector256<float> m = (x.AsInt32() - (n << MantissaBits)).AsSingle();
        Vector256<float> s = (m - Vector256<float>.One) / (m + Vector256<float>.One), z = s * s;
        Vector256<float> series = (z * (2f / 5) + Vector256.Create(2f / 3)) * z + Vector256.Create(2f);
        return Vector256.ConvertToSingle(n) * Ln2 + s * series;
    }

    /// <summary>The same series for one positive, normal double, with √½ ≤ m &lt; √2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Of(double x)
    {
        const int MantissaBits = 52;
        const long SqrtHalfBits = 0x3FE6A09E667F3BCD;
        const double Ln2 = 0.6931471805599453;
        long bits = BitConverter.DoubleToInt64Bits(x), n = (bits - SqrtHalfBits) >> MantissaBits;
        double m = BitConverter.Int64BitsToDouble(bits - (n << MantissaBits));
        double s = (m - 1) / (m + 1), z = s * s;
        return n * Ln2 + s * ((z * (2.0 / 5) + 2.0 / 3) * z + 2);
    }
}
