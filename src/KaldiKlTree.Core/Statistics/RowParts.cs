namespace KaldiKlTree.Core.Statistics;

/// <summary>The moments within a dense row. One that the layout lacks is empty.</summary>
internal static class RowParts
{
    public static Span<double> FirstOf(this StatisticsLayout layout, Span<double> row) =>
        layout.Moments.HasFlag(Moments.First) ? row[..layout.Dimension] : [];

    public static Span<double> SecondOf(this StatisticsLayout layout, Span<double> row) =>
        layout.Moments.HasFlag(Moments.Second)
            ? row.Slice(layout.SecondOffset, layout.SecondLength(layout.Dimension))
            : [];

    /// <summary>Where Σ xᵢ x₀ … Σ xᵢ xᵢ₋₁ start in a row of <see cref="StatisticsKind.FullGaussian"/>.</summary>
    public static int ProductsOffset(int dimension, int i) => 2 * dimension + i * (i - 1) / 2;
}
