using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Numerics;

/// <summary>The product X·W in single precision, one panel of W at a time.</summary>
/// <remarks>
/// Each element of the result is one chain of fused multiply-adds over k = 0, 1, 2, …, and vectors only hold several
/// such chains side by side. So the bits depend neither on the width of the registers, nor on how callers divide the
/// rows and panels among threads.
/// </remarks>
internal static unsafe class MatrixProduct
{
    /// <summary>
    /// Rows of the result that are computed together. At two vectors a row, the sums fill 12 registers, and the two
    /// vectors of W and one value of X fit into the rest of AVX2's 16.
    /// </summary>
    public const int TileRows = 6;

    private const int PanelWidth = PackedMatrix.PanelWidth;

    private interface IVectors<TVector>
    {
        static abstract int Count { get; }

        static abstract TVector Load(float* source);

        static abstract TVector Broadcast(float value);

        static abstract TVector MultiplyAdd(TVector x, TVector y, TVector sum);

        static abstract void Store(TVector vector, float* destination);
    }

    /// <summary>Sets <c>result[i, j] = Σₖ x[firstRow + i, k] · panel[k, j]</c>, for as many rows as fit.</summary>
    /// <param name="x">The left factor.</param>
    /// <param name="firstRow">The row of it that gives the first row of the result.</param>
    /// <param name="panel">A panel of a <see cref="PackedMatrix"/>, with a row for each column of x.</param>
    /// <param name="result">Rows of <see cref="PackedMatrix.PanelWidth"/> values.</param>
    public static void Multiply(MatrixView x, int firstRow, ReadOnlySpan<float> panel, Span<float> result)
    {
        if (Vector512.IsHardwareAccelerated)
            Multiply<Vector512<float>, Vectors512>(x, firstRow, panel, result);
        else if (Vector256.IsHardwareAccelerated)
            Multiply256(x, firstRow, panel, result);
        else
            Multiply<Vector128<float>, Vectors128>(x, firstRow, panel, result);
    }

    /// <summary>The product as a processor with AVX2 computes it.</summary>
    public static void Multiply256(MatrixView x, int firstRow, ReadOnlySpan<float> panel, Span<float> result) =>
        Multiply<Vector256<float>, Vectors256>(x, firstRow, panel, result);

    /// <summary>The scalar twin, which gives the same bits.</summary>
    public static void MultiplyScalar(MatrixView x, int firstRow, ReadOnlySpan<float> panel, Span<float> result)
    {
        for (int i = 0; i < result.Length / PanelWidth; i++)
        {
            for (int j = 0; j < PanelWidth; j++)
            {
                float sum = 0;
                for (int k = 0; k < x.Columns; k++)
                    sum = MathF.FusedMultiplyAdd(x[firstRow + i, k], panel[(k * PanelWidth) + j], sum);
                result[(i * PanelWidth) + j] = sum;
            }
        }
    }

    private static void Multiply<TVector, TOps>(
        MatrixView x, int firstRow, ReadOnlySpan<float> panel, Span<float> result)
        where TVector : struct
        where TOps : IVectors<TVector>
    {
        int count = result.Length / PanelWidth;
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(firstRow + count, x.Rows);
        ArgumentOutOfRangeException.ThrowIfLessThan(panel.Length, x.Columns * PanelWidth);

        float** rows = stackalloc float*[TileRows];
        float* lastTile = stackalloc float[TileRows * PanelWidth];
        fixed (float* values = x.Values, weights = panel, output = result)
        {
            for (int first = 0; first < count; first += TileRows)
            {
                // If the last tile is not full, the last row stands in for the missing ones.
                int height = Math.Min(TileRows, count - first);
                for (int i = 0; i < TileRows; i++)
                    rows[i] = values + x.RowStride.OffsetOf(firstRow + first + Math.Min(i, height - 1));

                float* tile = height == TileRows ? output + (first * PanelWidth) : lastTile;
                for (int column = 0; column < PanelWidth; column += 2 * TOps.Count)
                    MultiplyTile<TVector, TOps>(rows, x.Columns, x.ColumnStride, weights + column, tile + column);
                if (height < TileRows)
                    new Span<float>(lastTile, height * PanelWidth).CopyTo(result[(first * PanelWidth)..]);
            }
        }
    }

    /// <summary>Six rows by two vectors. Each sum is a local of its own, so that it stays in a register.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyTile<TVector, TOps>(float** rows, int depth, Stride stride, float* w, float* tile)
        where TVector : struct
        where TOps : IVectors<TVector>
    {
        float* x0 = rows[0], x1 = rows[1], x2 = rows[2], x3 = rows[3], x4 = rows[4], x5 = rows[5];
        TVector low0 = default, low1 = default, low2 = default, low3 = default, low4 = default, low5 = default;
        TVector high0 = default, high1 = default, high2 = default, high3 = default, high4 = default, high5 = default;
        nint step = stride.Step;
        for (nint block = 0; depth > 0; block += stride.Block, depth -= PanelWidth)
        {
            float* end = w + (Math.Min(depth, PanelWidth) * PanelWidth);
            for (nint k = block; w < end; k += step, w += PanelWidth)
            {
                TVector low = TOps.Load(w), high = TOps.Load(w + TOps.Count);
                AddProducts<TVector, TOps>(x0[k], low, high, ref low0, ref high0);
                AddProducts<TVector, TOps>(x1[k], low, high, ref low1, ref high1);
                AddProducts<TVector, TOps>(x2[k], low, high, ref low2, ref high2);
                AddProducts<TVector, TOps>(x3[k], low, high, ref low3, ref high3);
                AddProducts<TVector, TOps>(x4[k], low, high, ref low4, ref high4);
                AddProducts<TVector, TOps>(x5[k], low, high, ref low5, ref high5);
            }
        }

        StoreRow<TVector, TOps>(low0, high0, tile);
        StoreRow<TVector, TOps>(low1, high1, tile + PanelWidth);
        StoreRow<TVector, TOps>(low2, high2, tile + (2 * PanelWidth));
        StoreRow<TVector, TOps>(low3, high3, tile + (3 * PanelWidth));
        StoreRow<TVector, TOps>(low4, high4, tile + (4 * PanelWidth));
        StoreRow<TVector, TOps>(low5, high5, tile + (5 * PanelWidth));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProducts<TVector, TOps>(
        float x, TVector low, TVector high, ref TVector lowSum, ref TVector highSum)
        where TOps : IVectors<TVector>
    {
        TVector xs = TOps.Broadcast(x);
        lowSum = TOps.MultiplyAdd(xs, low, lowSum);
        highSum = TOps.MultiplyAdd(xs, high, highSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreRow<TVector, TOps>(TVector low, TVector high, float* row)
        where TOps : IVectors<TVector>
    {
        TOps.Store(low, row);
        TOps.Store(high, row + TOps.Count);
    }

    private readonly struct Vectors512 : IVectors<Vector512<float>>
    {
        public static int Count => Vector512<float>.Count;

        public static Vector512<float> Load(float* source) => Vector512.Load(source);

        public static Vector512<float> Broadcast(float value) => Vector512.Create(value);

        public static Vector512<float> MultiplyAdd(Vector512<float> x, Vector512<float> y, Vector512<float> sum) =>
            Vector512.FusedMultiplyAdd(x, y, sum);

        public static void Store(Vector512<float> vector, float* destination) => vector.Store(destination);
    }

    private readonly struct Vectors256 : IVectors<Vector256<float>>
    {
        public static int Count => Vector256<float>.Count;

        public static Vector256<float> Load(float* source) => Vector256.Load(source);

        public static Vector256<float> Broadcast(float value) => Vector256.Create(value);

        public static Vector256<float> MultiplyAdd(Vector256<float> x, Vector256<float> y, Vector256<float> sum) =>
            Vector256.FusedMultiplyAdd(x, y, sum);

        public static void Store(Vector256<float> vector, float* destination) => vector.Store(destination);
    }

    /// <summary>
    /// An x86 processor without AVX2 may not fuse. It rounds twice, since emulating that is very slow.
    /// </summary>
    private readonly struct Vectors128 : IVectors<Vector128<float>>
    {
        public static int Count => Vector128<float>.Count;

        public static Vector128<float> Load(float* source) => Vector128.Load(source);

        public static Vector128<float> Broadcast(float value) => Vector128.Create(value);

        public static Vector128<float> MultiplyAdd(Vector128<float> x, Vector128<float> y, Vector128<float> sum) =>
            Vector128.MultiplyAddEstimate(x, y, sum);

        public static void Store(Vector128<float> vector, float* destination) => vector.Store(destination);
    }
}
