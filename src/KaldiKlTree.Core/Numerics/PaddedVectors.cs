using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// A span of any length as whole vectors: the last is filled up with a value that the kernel can ignore. That one is
/// made in advance, so a kernel needs one loop and has no call in it, which would spill every vector register.
/// </summary>
/// <remarks>The values of a partial vector stand in its highest lanes.</remarks>
internal readonly ref struct PaddedVectors
{
    private readonly ReadOnlySpan<Vector512<double>> _whole;
    private readonly Vector512<double> _partial;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PaddedVectors(ReadOnlySpan<double> values, double fill)
    {
        _whole = Lanes.Of(values);
        Count = Lanes.VectorsFor(values.Length);
        _partial = Count == _whole.Length ? default : Partial(values, fill);
    }

    public int Count { get; }

    public Vector512<double> this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (uint)index < (uint)_whole.Length ? _whole[index] : _partial;
    }

    /// <summary>Writes a vector to where the indexer would read it from.</summary>
    public static void Store(Vector512<double> x, Span<double> values, int index)
    {
        int start = index * Lanes.Count, count = Math.Min(Lanes.Count, values.Length - start);
        for (int i = 0; i < count; i++)
            values[start + i] = x[Lanes.Count - count + i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Partial(ReadOnlySpan<double> values, double fill)
    {
        if (values.Length < Lanes.Count)
            return Short(values, fill);
        var unused = Vector512.Create<double>(-values.Length & (Lanes.Count - 1));
        return Vector512.ConditionalSelect(
            Vector512.LessThan(Vector512<double>.Indices, unused),
            Vector512.Create(fill),
            Vector512.Create(values[^Lanes.Count..]));
    }

    private static Vector512<double> Short(ReadOnlySpan<double> values, double fill)
    {
        Span<double> padded = stackalloc double[Lanes.Count];
        padded.Fill(fill);
        values.CopyTo(padded[^values.Length..]);
        return Vector512.Create<double>(padded);
    }
}
