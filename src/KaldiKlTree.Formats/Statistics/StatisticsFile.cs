using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>Whole files of tree statistics: Kaldi's for diagonal Gaussians, and our own for all others.</summary>
internal static class StatisticsFile
{
    /// <summary>Loads a file of either format, in the file's order.</summary>
    /// <param name="name">An extended file name.</param>
    /// <param name="options">How to open it.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="moments">Picks the moments to keep once the kind is known; by default, all that are held.</param>
    public static StatisticsTable Load(
        string name, IoOptions options, int threads = 1, Func<StatisticsLayout, Moments>? moments = null)
    {
        using var reader = StatisticsReader.Open(name, options);
        StatisticsLayout layout = Narrow(reader.Header.Layout, moments, reader.Name);
        var loader = new BulkLoader(reader, () => Input.Open(name, options), layout, threads);
        return loader.TryLoad() ?? Collect(reader, layout);
    }

    /// <summary>
    /// The same for a reader of that name, which has read only the header. The sums of a plain binary file stay in it:
    /// see <see cref="StatisticsTable.StoredRows"/>.
    /// </summary>
    public static StatisticsTable Index(
        StatisticsReader reader, string name, IoOptions options, int threads, Moments moments)
    {
        StatisticsLayout layout = Narrow(reader.Header.Layout, _ => moments, reader.Name);
        var loader = new BulkLoader(reader, () => Input.Open(name, options), layout, threads);
        return loader.TryIndex() ?? Collect(reader, layout);
    }

    /// <summary>
    /// Passes the records of a plain binary file to a handler, in order, while all threads read and check them. If the
    /// file is of another form or is damaged, the result is false and the reader stays as it was. The handler may then
    /// have seen some of the records.
    /// </summary>
    /// <param name="reader">A reader of that name, which has read only the header.</param>
    /// <param name="name">An extended file name.</param>
    /// <param name="options">How to open it.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="handle">Called on any thread, but for one record at a time.</param>
    public static bool TryScan(
        StatisticsReader reader, string name, IoOptions options, int threads, RecordHandler handle) =>
        RecordScan.CanRead(reader)
        && new RecordScan(reader, handle) { InOrder = true }.TryRun(() => Input.Open(name, options), threads);

    /// <summary>Writes a table under an extended file name.</summary>
    public static void Save(string name, IoOptions options, StatisticsTable table, bool binary = true)
    {
        using var output = Output.Create(name, options);
        Announce(output, table, options.Warn);
        Write(output, table, binary);
        output.Commit();
    }

    /// <summary>Warns if a table will take gigabytes. The size is that of the binary form; text is larger.</summary>
    public static void Announce(Output output, StatisticsTable table, Action<string> warn)
    {
        if (table.Layout.IsSparse)
            return;

        double bytes = (double)table.Count * table.Layout.RowLength * sizeof(double);
        LargeOutput.Announce(warn, output.Name, bytes, $"for {table.Count} contexts of {table.Layout.RowLength} sums");
    }

    /// <summary>Writes a table in its order; or, given a filter, the contexts of some central phones.</summary>
    public static void Write(
        Stream stream, StatisticsTable table, bool binary = true, Func<int, bool>? keepsPhone = null, int threads = 1)
    {
        IEnumerable<int> rows = Enumerable.Range(0, table.Count);
        if (keepsPhone is not null)
        {
            int key = table.CentralPosition
                ?? throw new ArgumentException("No central position is known.", nameof(table));
            rows = rows.Where(row => keepsPhone(Context.ValueOf(table.ContextOf(row), key)));
        }

        StatisticsWriter.Write(stream, new TableRecords(table, [.. rows]), binary, threads);
    }

    /// <summary>Makes a table of a source's records, with those moments that the layout holds.</summary>
    public static StatisticsTable Collect(IStatisticsSource source, StatisticsLayout layout)
    {
        var contexts = new ContextList(source.Header.ContextWidth);
        var dense = new RowStore(layout.RowLength);
        var sparse = new List<SparseRow>();
        while (source.Read())
        {
            contexts.Add(source.Context);
            if (layout.IsSparse)
                sparse.Add(source.Sums.ToSparseRow(layout.Moments));
            else
                source.Sums.CopyTo(layout, dense[dense.AddUninitialized(1)]);
        }

        int? centralPosition = source.Header.CentralPosition;
        return layout.IsSparse
            ? new(layout, contexts.Width, contexts.ToArray(), sparse.ToArray()) { CentralPosition = centralPosition }
            : new(layout, contexts.Width, contexts.ToArray(), dense) { CentralPosition = centralPosition };
    }

    /// <summary>A file's layout with only the moments that the caller picks.</summary>
    public static StatisticsLayout Narrow(
        StatisticsLayout layout, Func<StatisticsLayout, Moments>? moments, string name)
    {
        Moments wanted = moments?.Invoke(layout) ?? layout.Moments;
        if (layout.Moments.HasFlag(wanted))
            return layout with { Moments = wanted };

        (string held, string lacking) = layout.Moments == Moments.First
            ? ("log-posteriors", "posteriors")
            : ("posteriors", "log-posteriors");
        throw new KlTreeException(
            $"{name}: the criterion needs sums of {lacking}, but the file holds only sums of {held}; choose another " +
            "criterion, or accumulate the statistics again for this one");
    }
}
