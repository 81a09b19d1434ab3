using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// The sums of one context, dense or sparse, wherever they are kept. A moment that is not held is empty.
/// </summary>
internal readonly ref struct SumsView(
    double frames, ReadOnlySpan<int> classes, ReadOnlySpan<double> first, ReadOnlySpan<double> second)
{
    public double Frames { get; } = frames;

    /// <summary>The classes that sparse sums stand for, ascending; empty for dense sums.</summary>
    public ReadOnlySpan<int> Classes { get; } = classes;

    public ReadOnlySpan<double> First { get; } = first;

    public ReadOnlySpan<double> Second { get; } = second;

    /// <summary>How many classes, or feature dimensions, have sums.</summary>
    public int Length => First.IsEmpty ? Second.Length : First.Length;

    public static SumsView Of(StatisticsTable table, int row)
    {
        if (table.SparseRows?[row] is { } sparse)
            return new(sparse.Frames, sparse.Classes, sparse.First, sparse.Second);

        Span<double> values = table.DenseRows![row];
        return new(values[^1], [], table.Layout.FirstOf(values), table.Layout.SecondOf(values));
    }

    /// <summary>What makes these sums unusable, as a noun phrase, or null.</summary>
    public string? FindFault() =>
        Frames >= 0 && double.IsFinite(Frames) && Magnitudes.AreFinite(First) && Magnitudes.AreFinite(Second)
            ? null
            : DescribeFault();

    /// <summary>Fills a dense row with the moments that its layout holds.</summary>
    public void CopyTo(StatisticsLayout layout, Span<double> row)
    {
        if (layout.Moments.HasFlag(Moments.First))
            First.CopyTo(layout.FirstOf(row));
        if (layout.Moments.HasFlag(Moments.Second))
            Second.CopyTo(layout.SecondOf(row));
        row[^1] = Frames;
    }

    /// <summary>Adds to a dense row the moments that its layout holds.</summary>
    public void AddTo(StatisticsLayout layout, Span<double> row)
    {
        Span<double> first = layout.FirstOf(row), second = layout.SecondOf(row);
        Rows.Add(first, First, first);
        Rows.Add(second, Second, second);
        row[^1] += Frames;
    }

    public SparseRow ToSparseRow(Moments moments) => new(
        Frames,
        [.. Classes],
        moments.HasFlag(Moments.First) ? [.. First] : [],
        moments.HasFlag(Moments.Second) ? [.. Second] : []);

    private string DescribeFault() =>
        !(Frames >= 0 && double.IsFinite(Frames)) ? $"a count of {Frames} frames"
        : Magnitudes.IndexOfAbove(First, double.MaxValue) is >= 0 and int first ? DescribeSum(First, first)
        : DescribeSum(Second, Magnitudes.IndexOfAbove(Second, double.MaxValue));

    private static string DescribeSum(ReadOnlySpan<double> sums, int column) =>
        $"a sum of {sums[column]} in column {column}";
}
