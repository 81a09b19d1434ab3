namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// One thread's copy of some rows of a stored table. Its memory is used again for each load, so it stays in the cache.
/// </summary>
internal sealed class RowBuffer : IDisposable
{
    private readonly StatisticsTable _source;
    private readonly IRowReader _reader;
    private readonly int[] _contexts;
    private readonly RowStore _rows;

    /// <param name="source">A table with <see cref="StatisticsTable.StoredRows"/>.</param>
    /// <param name="capacity">The most rows that will be loaded at once.</param>
    public RowBuffer(StatisticsTable source, int capacity)
    {
        _source = source;
        _contexts = new int[capacity * (source.ContextWidth + 1)];
        _rows = RowStore.Uninitialized(source.Layout.RowLength, capacity);
        _reader = source.StoredRows!.Open();
        Table = new StatisticsTable(source.Layout, source.ContextWidth, _contexts, _rows);
    }

    /// <summary>The rows of the last <see cref="Load"/>, numbered from 0. Any further rows are undefined.</summary>
    public StatisticsTable Table { get; }

    /// <param name="rows">Rows of the source, ascending.</param>
    public void Load(ReadOnlySpan<int> rows)
    {
        int next = 0;
        foreach (int row in rows)
        {
            foreach (int value in _source.ContextOf(row))
                _contexts[next++] = value;
        }

        _reader.Read(rows, _rows, first: 0);
    }

    public void Dispose() => _reader.Dispose();
}
