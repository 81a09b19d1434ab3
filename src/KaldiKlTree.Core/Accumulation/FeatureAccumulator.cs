using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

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
        Span<Vector512<double>> sums = Lanes.Writable(row[..dimension]), squares = Lanes.Writable(row[dimension..^1]);
        for (int i = 0; i < sums.Length; i++)
        {
            Vector512<double> sum = sums[i], square = squares[i];
            for (int start = i * Lanes.Count; start < frames.Length; start += dimension)
            {
                var x = Vector256.Create(frames.Slice(start, Lanes.Count));
                sum += Vector512.WidenLower(x.ToVector512Unsafe());
                square += Vector512.WidenLower((x * x).ToVector512Unsafe());
            }

            sums[i] = sum;
            squares[i] = square;
        }

        AddFramesScalar(frames, row, firstColumn: sums.Length * Lanes.Count);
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
