using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// Spans of doubles as vectors of eight. Kernels always use eight lanes, which the runtime maps onto narrower
/// registers where it must, so they add in the same order and give the same bits on every node of a cluster.
/// </summary>
internal static class Lanes
{
    public const int Count = 8;

    /// <summary>The whole vectors at the start of a span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector512<double>> Of(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector512<double>>(values);

    /// <inheritdoc cref="Of(ReadOnlySpan{double})"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector512<double>> Writable(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector512<double>>(values);

    /// <summary>The number of vectors that hold so many values.</summary>
    public static int VectorsFor(int values) => (int)(((uint)values + Count - 1) / Count);

    /// <summary>The sum of the lanes, in an order that does not depend on the processor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Vector512<double> x)
    {
        Vector256<double> four = x.GetLower() + x.GetUpper();
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Vector512<double> x)
    {
        Vector256<double> four = Vector256.MaxNative(x.GetLower(), x.GetUpper());
        Vector128<double> two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        return double.MaxNative(two[0], two[1]);
    }
}
