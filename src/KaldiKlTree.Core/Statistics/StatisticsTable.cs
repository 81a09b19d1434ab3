using System.Diagnostics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Statistics;

/// <summary>The sums of every seen context: what a tree is grown from. It does not change once made.</summary>
public sealed class StatisticsTable
{
    private readonly int[] _contexts;
    private readonly double[]? _frames;
    private ContextSummary? _summary;

    /// <param name="layout">The meaning of a row.</param>
    /// <param name="contextWidth">Phones in a context.</param>
    /// <param name="contexts">The contexts (see <see cref="Context"/>), end to end, one for each row.</param>
    /// <param name="rows">Their sums.</param>
    internal StatisticsTable(StatisticsLayout layout, int contextWidth, int[] contexts, RowStore rows)
        : this(layout, contextWidth, contexts, rows.Count)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.RowLength, layout.RowLength);
        DenseRows = rows;
    }

    internal StatisticsTable(StatisticsLayout layout, int contextWidth, int[] contexts, SparseRow[] rows)
        : this(layout, contextWidth, contexts, rows.Length) => SparseRows = rows;

    /// <summary>A table that holds only the contexts and their frames in memory.</summary>
    internal StatisticsTable(
        StatisticsLayout layout, int contextWidth, int[] contexts, double[] frames, IStoredRows rows)
        : this(layout, contextWidth, contexts, frames.Length)
    {
        _frames = frames;
        StoredRows = rows;
    }

    private StatisticsTable(StatisticsLayout layout, int contextWidth, int[] contexts, int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(contexts.Length, count * (contextWidth + 1));
        Layout = layout;
        ContextWidth = contextWidth;
        _contexts = contexts;
        Count = count;
    }

    /// <summary>The number of contexts.</summary>
    public int Count { get; }

    internal StatisticsLayout Layout { get; }

    internal int ContextWidth { get; }

    /// <summary>The position of the central phone in a context, where known: Kaldi's files do not record it.</summary>
    internal int? CentralPosition { get; init; }

    /// <summary>The rows, unless they are sparse or stored.</summary>
    internal RowStore? DenseRows { get; }

    /// <summary>The rows, if the layout is sparse.</summary>
    internal SparseRow[]? SparseRows { get; }

    /// <summary>
    /// The rows, if they are not in memory. Trees and <see cref="GroupSums"/> read them a part at a time; anything else
    /// that needs sums calls <see cref="InMemory"/> first.
    /// </summary>
    internal IStoredRows? StoredRows { get; }

    /// <summary>Copies out each context with its sums, in the table's order.</summary>
    public IEnumerable<ContextStatistics> EnumerateContexts() =>
        Enumerable.Range(0, Count).Select(row => new ContextStatistics(this, row));

    internal ReadOnlySpan<int> ContextOf(int row) => _contexts.AsSpan(row * (ContextWidth + 1), ContextWidth + 1);

    internal double FramesOf(int row) => _frames?[row] ?? DenseRows?[row][^1] ?? SparseRows![row].Frames;

    /// <summary>The same table with all its rows in memory.</summary>
    internal StatisticsTable InMemory(ParallelOptions parallel)
    {
        if (StoredRows is null)
            return this;

        int threads = Math.Max(1, parallel.MaxDegreeOfParallelism);
        var rows = RowStore.Uninitialized(Layout.RowLength, Count, threads);
        int[][] parts = [.. Enumerable.Range(0, Count).Chunk((Count + threads - 1) / threads)];
        Workers.For(parts.Length, parallel, part =>
        {
            using IRowReader reader = StoredRows.Open();
            reader.Read(parts[part], rows, first: parts[part][0]);
        });
        return new(Layout, ContextWidth, _contexts, rows) { CentralPosition = CentralPosition };
    }

    /// <summary>What the contexts hold, given where their central phone stands.</summary>
    internal ContextSummary Summarize(int centralPosition)
    {
        if (_summary is { } known && known.CentralPosition == centralPosition)
            return known;

        var summary = new ContextSummary(ContextWidth, CentralPosition, centralPosition);
        for (int row = 0; row < Count; row++)
            summary.Add(ContextOf(row));
        return _summary = summary;
    }

    /// <exception cref="KlTreeException">The contexts are of another window.</exception>
    internal void RequireWindow(ContextWindow window, string source) =>
        Summarize(window.CentralPosition).RequireWidth(window.Width, source);

    /// <summary>
    /// The same rows, with contexts of the window's full width. The width inferred from a Kaldi file is too small if it
    /// holds only context-independent phones, and unknown if it is empty.
    /// </summary>
    /// <param name="window">A window that the contexts fit into.</param>
    /// <param name="layout">The same layout, or one that knows the dimension of an empty or sparse table.</param>
    internal StatisticsTable WithWindow(ContextWindow window, StatisticsLayout layout)
    {
        Debug.Assert(Count == 0 || ContextWidth <= window.Width, "The contexts fit into the window.");
        Debug.Assert(Count == 0 || layout.IsSparse || layout.RowLength == Layout.RowLength, "The rows fit the layout.");
        Debug.Assert(StoredRows is null, "The rows are in memory.");
        int[] contexts = _contexts;
        if (ContextWidth != window.Width)
        {
            contexts = new int[Count * (window.Width + 1)];
            Array.Fill(contexts, Context.Absent);
            for (int row = 0; row < Count; row++)
                ContextOf(row).CopyTo(contexts.AsSpan(row * (window.Width + 1)));
        }

        return layout.IsSparse
            ? new(layout, window.Width, contexts, SparseRows ?? []) { CentralPosition = window.CentralPosition }
            : new(layout, window.Width, contexts, Count > 0 ? DenseRows! : new RowStore(layout.RowLength))
            {
                CentralPosition = window.CentralPosition,
            };
    }

    /// <summary>Adds a context's sums to a dense row of <see cref="StatisticsLayout.RowLength"/> values.</summary>
    internal void AddTo(int row, Span<double> sum)
    {
        if (DenseRows is { } dense)
        {
            Rows.Add(sum, dense[row], sum);
            return;
        }

        (double frames, int[] classes, double[] first, double[] second) = SparseRows![row];
        Scatter(classes, first, sum);
        Scatter(classes, second, sum[Layout.SecondOffset..]);
        sum[^1] += frames;
    }

    /// <summary>Adds the sums of several contexts, in order.</summary>
    internal void AddTo(ReadOnlySpan<int> rows, Span<double> sum)
    {
        // Four rows are added in each pass while there are so many, which saves storing the sums in between.
        for (; DenseRows is { } dense && rows.Length >= 4; rows = rows[4..])
            Rows.AddInTurn(sum, dense[rows[0]], dense[rows[1]], dense[rows[2]], dense[rows[3]]);
        foreach (int row in rows)
            AddTo(row, sum);
    }

    private static void Scatter(int[] classes, double[] values, Span<double> sum)
    {
        for (int i = 0; i < values.Length; i++)
            sum[classes[i]] += values[i];
    }
}
