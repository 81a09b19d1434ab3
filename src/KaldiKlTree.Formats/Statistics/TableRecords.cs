using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>Some rows of a table, in the order given.</summary>
internal sealed class TableRecords(StatisticsTable table, int[] rows) : IStatisticsSource
{
    private int _index = -1;

    public StatisticsHeader Header { get; } = new(table.Layout, table.ContextWidth, table.CentralPosition, rows.Length);

    public ReadOnlySpan<int> Context => table.ContextOf(rows[_index]);

    public SumsView Sums => SumsView.Of(table, rows[_index]);

    public double VarianceFloor => table.Layout.VarianceFloor;

    /// <summary>All rows, in Kaldi's order of contexts.</summary>
    public static TableRecords Sorted(StatisticsTable table) =>
        new(table, Core.Statistics.Context.SortedOrder(table.Count, table.ContextOf));

    public bool Read()
    {
        // The rows may lie anywhere in the table.
        if (++_index + 1 < rows.Length && table.DenseRows is { } dense)
            Rows.Prefetch<double>(dense[rows[_index + 1]]);
        return _index < rows.Length;
    }
}
