using System.Numerics.Tensors;

namespace KaldiKlTree.Core.Fit;

/// <summary>
/// How strongly the columns of a table vary together, which tells features from logits. The logits of similar classes
/// rise and fall together. Cepstra and LDA features are made to be uncorrelated, and the bands of a filter bank follow
/// their neighbours closely.
/// </summary>
/// <param name="Overall">The root mean square of the correlations between any two columns.</param>
/// <param name="Adjacent">The same, between a column and the next.</param>
internal sealed record ColumnCorrelation(double Overall, double Adjacent)
{
    private const int MaxColumns = 16, MinColumns = 6, MinRows = 50;

    /// <summary>The values that are needed of a row: evenly spaced columns, each followed by its neighbour.</summary>
    public static float[] Probe(ReadOnlySpan<float> row)
    {
        int columns = Math.Min(MaxColumns, row.Length - 1);
        float[] probe = new float[2 * columns];
        for (int i = 0; i < columns; i++)
            row.Slice(i * (row.Length - 1) / columns, 2).CopyTo(probe.AsSpan(2 * i));
        return probe;
    }

    /// <summary>Null if there are too few rows or columns to tell.</summary>
    /// <param name="probes">From <see cref="Probe"/>, for rows of one length.</param>
    public static ColumnCorrelation? Of(IReadOnlyList<float[]> probes)
    {
        if (probes.Count < MinRows || probes[0].Length < 2 * MinColumns)
            return null;

        double[][] columns = [.. Enumerable.Range(0, probes[0].Length).Select(index => Centred(probes, index))];
        List<double> overall = [], adjacent = [];
        for (int i = 0; i < columns.Length; i += 2)
        {
            adjacent.Add(TensorPrimitives.CosineSimilarity<double>(columns[i], columns[i + 1]));
            for (int j = 0; j < i; j += 2)
                overall.Add(TensorPrimitives.CosineSimilarity<double>(columns[i], columns[j]));
        }

        return (RootMeanSquare(overall), RootMeanSquare(adjacent)) is (double any, double next) ? new(any, next) : null;
    }

    private static double[] Centred(IReadOnlyList<float[]> probes, int index)
    {
        double[] column = [.. probes.Select(probe => (double)probe[index])];
        TensorPrimitives.Subtract(column, column.Average(), column);
        return column;
    }

    /// <summary>A column that is constant or infinite, as that of a masked class is, has no correlation.</summary>
    private static double? RootMeanSquare(List<double> correlations) =>
        correlations.FindAll(double.IsFinite) is [_, ..] known ? Math.Sqrt(known.Average(r => r * r)) : null;
}
