using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Accumulates Σ x and Σ x², bit for bit as Kaldi's <c>GaussClusterable::AddStats</c> does: each square is rounded to
/// single precision, and frames are added to the double sums one by one. Partial sums would round differently, so
/// nothing can be summed in advance on another thread.
/// </summary>
internal sealed class FeatureAccumulator(ContextRuns runs) : FrameAccumulator(runs)
{
    private UtteranceFrames _frames;

    /// <summary>Adds frames, which lie end to end, to a row <c>[Σ x][Σ x²][count]</c>.</summary>
    public static void AddFrames(ReadOnlySpan<float> frames, Span<double> row)
    {
        int dimension = row.Length / 2;
        if (dimension < Vector<float>.Count)
        {
            AddFramesScalar(frames, row);
            return;
        }

        AddColumns(frames, row[..dimension], row[dimension..^1]);
        row[^1] += frames.Length / dimension;
    }

    /// <summary>Adds frames, which lie end to end and have at least a vector of values each, to Σ x and Σ x².</summary>
    public static void AddColumns(ReadOnlySpan<float> frames, Span<double> sumsOfX, Span<double> sumsOfSquares)
    {
        int dimension = sumsOfX.Length, last = dimension - Vector<float>.Count, count = frames.Length / dimension;
        ArgumentOutOfRangeException.ThrowIfNegative(last);
        ref float values = ref MemoryMarshal.GetReference(frames);
        ref double sums = ref sumsOfX[0], squares = ref sumsOfSquares[..dimension][0];

        // The last columns overlap those before. They are summed first and stored last, so each is added only once.
        ColumnSums lastSums = ColumnSums.At(ref sums, ref squares, last).Add(ref values, last, dimension, count);
        for (int column = 0; column < last; column += Vector<float>.Count)
        {
            ColumnSums.At(ref sums, ref squares, column)
                .Add(ref values, column, dimension, count)
                .Store(ref sums, ref squares, column);
        }

        lastSums.Store(ref sums, ref squares, last);
    }

    /// <summary>The scalar equivalent of <see cref="AddFrames"/>.</summary>
    public static void AddFramesScalar(ReadOnlySpan<float> frames, Span<double> row)
    {
        int dimension = row.Length / 2;
        for (; !frames.IsEmpty; frames = frames[dimension..])
        {
            for (int k = 0; k < dimension; k++)
            {
                row[k] += frames[k];
                row[dimension + k] += frames[k] * frames[k];
            }

            row[^1]++;
        }
    }

    public override void Prepare(UtteranceFrames frames)
    {
        FrameErrors.CheckFeatures(frames);
        _frames = frames;
    }

    protected override void AddRun(int run, GrowingTable table, int row)
    {
        (int start, int end) = Runs.FramesOf(run);
        AddFrames(_frames.Between(start, end), table.DenseRow(row));
    }

    /// <summary>
    /// The sums of as many columns as a vector has floats. Each column is summed by itself, so the width changes no
    /// bit. The caller checks the bounds.
    /// </summary>
    private readonly record struct ColumnSums(
        Vector<double> LowerSum, Vector<double> UpperSum, Vector<double> LowerSquare, Vector<double> UpperSquare)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ColumnSums At(ref double sums, ref double squares, int column)
        {
            nuint lower = (uint)column, upper = lower + (uint)Vector<double>.Count;
            return new(
                Vector.LoadUnsafe(ref sums, lower),
                Vector.LoadUnsafe(ref sums, upper),
                Vector.LoadUnsafe(ref squares, lower),
                Vector.LoadUnsafe(ref squares, upper));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ColumnSums Add(ref float frames, int column, int dimension, int count)
        {
            (Vector<double> lowerSum, Vector<double> upperSum) = (LowerSum, UpperSum);
            (Vector<double> lowerSquare, Vector<double> upperSquare) = (LowerSquare, UpperSquare);
            for (nuint at = (uint)column, end = (uint)(count * dimension); at < end; at += (uint)dimension)
            {
                Vector<float> x = Vector.LoadUnsafe(ref frames, at), square = x * x;
                lowerSum += Vector.WidenLower(x);
                upperSum += Vector.WidenUpper(x);
                lowerSquare += Vector.WidenLower(square);
                upperSquare += Vector.WidenUpper(square);
            }

            return new(lowerSum, upperSum, lowerSquare, upperSquare);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(ref double sums, ref double squares, int column)
        {
            nuint lower = (uint)column, upper = lower + (uint)Vector<double>.Count;
            LowerSum.StoreUnsafe(ref sums, lower);
            UpperSum.StoreUnsafe(ref sums, upper);
            LowerSquare.StoreUnsafe(ref squares, lower);
            UpperSquare.StoreUnsafe(ref squares, upper);
        }
    }
}
