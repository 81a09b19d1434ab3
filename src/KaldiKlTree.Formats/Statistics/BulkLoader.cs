using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Makes a table of a plain binary file, on all threads. Both methods return null, and leave the reader as it was,
/// unless every record is valid and in the usual form.
/// </summary>
/// <param name="reader">The file, of which no record has been read.</param>
/// <param name="reopen">Opens the same file once more.</param>
/// <param name="layout">The file's layout, with the moments to keep.</param>
/// <param name="threads">The most threads to use.</param>
internal sealed class BulkLoader(StatisticsReader reader, Func<Input> reopen, StatisticsLayout layout, int threads)
{
    private StatisticsHeader Header => reader.Header;

    /// <summary>Copies all sums into memory.</summary>
    public StatisticsTable? TryLoad()
    {
        if (!RecordScan.CanRead(reader))
            return null;

        var rows = RowStore.Uninitialized(layout.RowLength, Header.Count, threads);
        int[] contexts = AllocateContexts();
        var scan = new RecordScan(reader, (row, _, context, sums) =>
        {
            context.CopyTo(contexts.AsSpan(row * context.Length));
            sums.CopyTo(layout, rows[row]);
        });
        return scan.TryRun(reopen, threads)
            ? new(layout, Header.ContextWidth, contexts, rows) { CentralPosition = Header.CentralPosition }
            : null;
    }

    /// <summary>Checks all sums but leaves them in the file, and keeps only the contexts and their frames.</summary>
    public StatisticsTable? TryIndex()
    {
        if (!RecordScan.CanRead(reader) || Header.Count == 0)
            return null;

        FileStamp stamp;
        using (Input file = reopen())
            stamp = file.Stamp;

        long[] offsets = HugePages.AllocateUninitialized<long>(Header.Count + 1);
        double[] frames = HugePages.AllocateUninitialized<double>(Header.Count);
        int[] contexts = AllocateContexts();
        var scan = new RecordScan(reader, (row, offset, context, sums) =>
        {
            context.CopyTo(contexts.AsSpan(row * context.Length));
            offsets[row] = offset;
            frames[row] = sums.Frames;
        });
        if (!scan.TryRun(reopen, threads))
            return null;

        offsets[^1] = scan.End;
        var rows = new FileRows(reopen, stamp, reader.Records!, layout, (offsets, frames));
        return new(layout, Header.ContextWidth, contexts, frames, rows) { CentralPosition = Header.CentralPosition };
    }

    private int[] AllocateContexts() => HugePages.AllocateUninitialized<int>(Header.Count * (Header.ContextWidth + 1));
}
