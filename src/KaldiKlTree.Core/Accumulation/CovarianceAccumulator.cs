using System.Numerics.Tensors;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Accumulates Σ x and the lower triangle of Σ x xᵀ. The sums and the squares are the same bits as those of
/// <see cref="FeatureAccumulator"/>, so the diagonal criterion makes Kaldi's tree from them.
/// </summary>
internal sealed class CovarianceAccumulator(ContextRuns runs, StatisticsLayout layout) : FrameAccumulator(runs)
{
    private UtteranceFrames _frames;

    /// <summary>Adds frames, which lie end to end, to a row of <see cref="StatisticsKind.FullGaussian"/>.</summary>
    public static void AddFrames(ReadOnlySpan<float> frames, int dimension, Span<double> row)
    {
        Span<double> x = stackalloc double[dimension];
        for (; !frames.IsEmpty; frames = frames[dimension..])
        {
            for (int k = 0; k < dimension; k++)
            {
                x[k] = frames[k];
                row[k] += frames[k];
                row[dimension + k] += frames[k] * frames[k];
            }

            // The product of two floats is exact in a double, so a fused multiply-add gives the same bits as any other.
            for (int i = 1; i < dimension; i++)
            {
                Span<double> products = row.Slice(RowParts.ProductsOffset(dimension, i), i);
                TensorPrimitives.MultiplyAdd(x[..i], x[i], products, products);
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
        AddFrames(_frames.Between(start, end), layout.Dimension, table.DenseRow(row));
    }
}
