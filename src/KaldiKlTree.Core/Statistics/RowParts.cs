namespace KaldiKlTree.Core.Statistics;

/// <summary>The moments within a dense row. One that the layout lacks is empty.</summary>
internal static class RowParts
{
    public static Span<double> FirstOf(this StatisticsLayout layout, Span<double> row) =>
        layout.Moments.HasFlag(Moments.First) ? row[..layout.Dimension] : [];

    public static Span<double> SecondOf(this StatisticsLayout layout, Span<double> row) =>
        layout.Moments.HasFlag(Moments.Second) ? row.Slice(layout.SecondOffset, layout.Dimension) : [];
}
