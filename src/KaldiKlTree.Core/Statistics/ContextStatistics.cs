using System.Numerics.Tensors;

namespace KaldiKlTree.Core.Statistics;

/// <summary>A copy of what was summed over the frames of one state in one context.</summary>
public sealed class ContextStatistics
{
    internal ContextStatistics(StatisticsTable table, int row)
    {
        StatisticsLayout layout = table.Layout;
        double[] sums = new double[layout.RowLength];
        table.AddTo(row, sums);
        Frames = sums[^1];
        Span<double> first = layout.FirstOf(sums);

        // Sparse rows hold their logarithms less that of the floor.
        if (layout.IsSparse)
            TensorPrimitives.Add(first, Frames * Math.Log(StatisticsLayout.PosteriorFloor), first);

        PdfClass = table.ContextOf(row)[0];
        Phones = table.ContextOf(row)[1..].ToArray();
        FirstSums = first.ToArray();
        SecondSums = layout.SecondOf(sums).ToArray();
    }

    /// <summary>
    /// The phones of the window. 0 is the edge of an utterance, and −1 a neighbour that is not recorded, as beside a
    /// context-independent phone.
    /// </summary>
    public IReadOnlyList<int> Phones { get; }

    /// <summary>The state of the central phone, from 0.</summary>
    public int PdfClass { get; }

    /// <summary>The number of frames.</summary>
    public double Frames { get; }

    /// <summary>Σ x of features, or Σ log z of posteriors. Empty if the statistics were summed without it.</summary>
    public ReadOnlyMemory<double> FirstSums { get; }

    /// <summary>
    /// Σ x² of features, or Σ z of posteriors. Empty if the statistics were summed without it. For a full covariance,
    /// the sums of x₁x₀, x₂x₀, x₂x₁ and so on follow.
    /// </summary>
    public ReadOnlyMemory<double> SecondSums { get; }
}
