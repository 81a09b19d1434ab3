using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Core.Numerics;

/// <summary>Finds the values that would spoil a sum.</summary>
internal static class Magnitudes
{
    /// <summary>Whether all values are finite. Such a value times zero is zero, and any other gives NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreFinite(ReadOnlySpan<double> values)
    {
        if (values.Length < Vector<double>.Count)
            return IndexOfAboveScalar(values, double.MaxValue) < 0;

        Vector<double> zeros = new Vector<double>(values[^Vector<double>.Count..]) * Vector<double>.Zero;
        foreach (Vector<double> some in MemoryMarshal.Cast<double, Vector<double>>(values))
            zeros |= some * Vector<double>.Zero;
        return zeros == Vector<double>.Zero;
    }

    /// <summary>The index of the first value that is NaN or whose magnitude passes the limit, or −1.</summary>
    public static int IndexOfAbove<T>(ReadOnlySpan<T> values, T limit)
        where T : struct, IFloatingPointIeee754<T>
    {
        if (values.Length < Vector<T>.Count)
            return IndexOfAboveScalar(values, limit);

        var limits = new Vector<T>(limit);
        Vector<T> within = Vector.LessThanOrEqual(Vector.Abs(new Vector<T>(values[^Vector<T>.Count..])), limits);
        foreach (Vector<T> some in MemoryMarshal.Cast<T, Vector<T>>(values))
            within &= Vector.LessThanOrEqual(Vector.Abs(some), limits);
        return Vector.AllWhereAllBitsSet(within) ? -1 : IndexOfAboveScalar(values, limit);
    }

    public static int IndexOfAboveScalar<T>(ReadOnlySpan<T> values, T limit)
        where T : struct, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!(T.Abs(values[i]) <= limit))
                return i;
        }

        return -1;
    }
}
