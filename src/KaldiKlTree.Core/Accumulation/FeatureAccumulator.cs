using System.Numerics;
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
        int vectors = dimension / Vector<float>.Count;

        // A vector of floats widens to two of doubles. Each column is summed by itself, so the width changes no bit.
        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(row)[..(2 * vectors)];
        Span<Vector<double>> squares = MemoryMarshal.Cast<double, Vector<double>>(row[dimension..])[..sums.Length];
        for (int i = 0; i < sums.Length; i += 2)
        {
            (Vector<double> lowerSum, Vector<double> upperSum) = (sums[i], sums[i + 1]);
            (Vector<double> lowerSquare, Vector<double> upperSquare) = (squares[i], squares[i + 1]);
            for (int start = i * Vector<double>.Count; start < frames.Length; start += dimension)
            {
                var x = new Vector<float>(frames.Slice(start, Vector<float>.Count));
                Vector<float> square = x * x;
                lowerSum += Vector.WidenLower(x);
                upperSum += Vector.WidenUpper(x);
                lowerSquare += Vector.WidenLower(square);
                upperSquare += Vector.WidenUpper(square);
            }

            (sums[i], sums[i + 1]) = (lowerSum, upperSum);
            (squares[i], squares[i + 1]) = (lowerSquare, upperSquare);
        }

        AddFramesScalar(frames, row, firstColumn: vectors * Vector<float>.Count);
    }

    /// <summary>The scalar equivalent of <see cref="AddFrames"/>.</summary>
    public static void AddFramesScalar(ReadOnlySpan<float> frames, Span<double> row, int firstColumn = 0)
    {
        int dimension = row.Length / 2;
        for (; !frames.IsEmpty; frames = frames[dimension..])
        {
            for (int k = firstColumn; k < dimension; k++)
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
}
