using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// Element-wise arithmetic on rows of sums. Rows are about ten vectors long, where the length and overlap dispatch of
/// <c>TensorPrimitives</c> costs as much as the work. The result may be the same span as an operand.
/// </summary>
internal static class Rows
{
    public const int CacheLineBytes = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result) =>
        Apply<Addition>(x, y, result);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Subtract(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result) =>
        Apply<Subtraction>(x, y, result);

    /// <summary>Adds four rows to a sum, one after another.</summary>
    public static void AddInTurn(
        Span<double> sum,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        ReadOnlySpan<double> d)
    {
        Span<Vector512<double>> sums = Lanes.Writable(sum);
        ReadOnlySpan<Vector512<double>> first = Lanes.Of(a)[..sums.Length], second = Lanes.Of(b)[..sums.Length];
        ReadOnlySpan<Vector512<double>> third = Lanes.Of(c)[..sums.Length], fourth = Lanes.Of(d)[..sums.Length];
        for (int i = 0; i < sums.Length; i++)
            sums[i] = sums[i] + first[i] + second[i] + third[i] + fourth[i];
        for (int i = sums.Length * Lanes.Count; i < sum.Length; i++)
            sum[i] = sum[i] + a[i] + b[i] + c[i] + d[i];
    }

    /// <summary>Adds one row to two sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddToEach(ReadOnlySpan<double> row, Span<double> a, Span<double> b)
    {
        ReadOnlySpan<Vector512<double>> vectors = Lanes.Of(row);
        Span<Vector512<double>> toA = Lanes.Writable(a)[..vectors.Length], toB = Lanes.Writable(b)[..vectors.Length];
        for (int i = 0; i < vectors.Length; i++)
        {
            Vector512<double> x = vectors[i];
            toA[i] += x;
            toB[i] += x;
        }

        for (int i = vectors.Length * Lanes.Count; i < row.Length; i++)
        {
            a[i] += row[i];
            b[i] += row[i];
        }
    }

    /// <summary>Adds one row to three sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddToEach(ReadOnlySpan<double> row, Span<double> a, Span<double> b, Span<double> c)
    {
        ReadOnlySpan<Vector512<double>> vectors = Lanes.Of(row);
        Span<Vector512<double>> toA = Lanes.Writable(a)[..vectors.Length], toB = Lanes.Writable(b)[..vectors.Length];
        Span<Vector512<double>> toC = Lanes.Writable(c)[..vectors.Length];
        for (int i = 0; i < vectors.Length; i++)
        {
            Vector512<double> x = vectors[i];
            toA[i] += x;
            toB[i] += x;
            toC[i] += x;
        }

        for (int i = vectors.Length * Lanes.Count; i < row.Length; i++)
        {
            a[i] += row[i];
            b[i] += row[i];
            c[i] += row[i];
        }
    }

    /// <summary>Starts to fetch a row from memory. A hint only, so the row need not be pinned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch<T>(ReadOnlySpan<T> row)
        where T : unmanaged
    {
        // The processor's own prefetcher takes over on rows longer than this.
        const int MaxBytes = 2048;
        if (!Sse.IsSupported)
            return;
        byte* start = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(row));
        int bytes = Math.Min(row.Length * sizeof(T), MaxBytes);
        for (int offset = 0; offset < bytes; offset += CacheLineBytes)
            Sse.Prefetch0(start + offset);
    }

    /// <summary>Uninitialised memory that starts on a cache line, so that no vector straddles two.</summary>
    public static ArraySegment<double> AllocateAligned(int length) => AllocateAligned<double>(length);

    /// <inheritdoc cref="AllocateAligned(int)"/>
    public static unsafe ArraySegment<T> AllocateAligned<T>(int length)
        where T : unmanaged
    {
        T[] memory = GC.AllocateUninitializedArray<T>(checked(length + (CacheLineBytes / sizeof(T))), pinned: true);
        return new(memory, memory.Length - Align<T>(memory).Length, length);
    }

    /// <summary>The part of some memory that starts on a cache line. The memory must not move.</summary>
    public static unsafe Span<T> Align<T>(Span<T> memory)
        where T : unmanaged
    {
        long misalignment = (long)Unsafe.AsPointer(ref memory[0]) % CacheLineBytes;
        return memory[((int)(CacheLineBytes - misalignment) % CacheLineBytes / sizeof(T))..];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Apply<TOperator>(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result)
        where TOperator : struct, IOperator
    {
        Span<Vector512<double>> results = Lanes.Writable(result);
        ReadOnlySpan<Vector512<double>> xs = Lanes.Of(x)[..results.Length], ys = Lanes.Of(y)[..results.Length];
        for (int i = 0; i < results.Length; i++)
            results[i] = TOperator.Apply(xs[i], ys[i]);
        for (int i = results.Length * Lanes.Count; i < result.Length; i++)
            result[i] = TOperator.Apply(x[i], y[i]);
    }

    private interface IOperator
    {
        static abstract double Apply(double x, double y);

        static abstract Vector512<double> Apply(Vector512<double> x, Vector512<double> y);
    }

    private readonly struct Addition : IOperator
    {
        public static double Apply(double x, double y) => x + y;

        public static Vector512<double> Apply(Vector512<double> x, Vector512<double> y) => x + y;
    }

    private readonly struct Subtraction : IOperator
    {
        public static double Apply(double x, double y) => x - y;

        public static Vector512<double> Apply(Vector512<double> x, Vector512<double> y) => x - y;
    }
}
