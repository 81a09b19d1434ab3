using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>The sums of a plain binary file that has been checked, read again from where each record lies.</summary>
/// <remarks>
/// The file is read and not mapped. A map would count against the job's memory, and would end the process with a signal
/// if the file were cut short.
/// </remarks>
/// <param name="reopen">Opens the file.</param>
/// <param name="stamp">What the file was like when it was checked.</param>
/// <param name="records">Parses its records.</param>
/// <param name="layout">Its layout, with the moments to keep.</param>
/// <param name="index">The offset of each record and of the end of the last, and the frames that each had.</param>
internal sealed class FileRows(
    Func<Input> reopen,
    FileStamp stamp,
    BinaryRecords records,
    StatisticsLayout layout,
    (long[] Offsets, double[] Frames) index) : IStoredRows
{
    /// <summary>One read takes at most this, or one longer record, so that its bytes stay in the cache.</summary>
    private const int MaxReadBytes = 1 << 16;

    /// <summary>Reading through a gap of this size costs about as much as one more call of the system.</summary>
    private const int MaxGapBytes = 1 << 11;

    public IRowReader Open() => new Reader(this, reopen(), new byte[Math.Max(MaxReadBytes, records.MaxBytes)]);

    private void Read(Input file, Span<byte> buffer, ReadOnlySpan<int> rows, RowStore destination, int next)
    {
        (long[] offsets, double[] frames) = index;
        while (!rows.IsEmpty)
        {
            ReadOnlySpan<int> run = rows[..CountInOneRead(rows)];
            long start = offsets[run[0]];
            Span<byte> bytes = buffer[..(int)(offsets[run[^1] + 1] - start)];
            if (!file.TryReadAt(start, bytes))
                throw Changed(file);

            foreach (int row in run)
            {
                Span<byte> record = bytes[(int)(offsets[row] - start)..(int)(offsets[row + 1] - start)];
                SumsView sums = records.SumsOf(record);
                if (sums.Frames != frames[row])
                    throw Changed(file);
                sums.CopyTo(layout, destination[next++]);
            }

            rows = rows[run.Length..];
        }

        if (file.Stamp != stamp)
            throw Changed(file);
    }

    /// <summary>How many of the first rows lie close enough together to be fetched at once.</summary>
    private int CountInOneRead(ReadOnlySpan<int> rows)
    {
        long[] offsets = index.Offsets;
        int count = 1;
        while (count < rows.Length
            && offsets[rows[count]] - offsets[rows[count - 1] + 1] <= MaxGapBytes
            && offsets[rows[count] + 1] - offsets[rows[0]] <= MaxReadBytes)
        {
            count++;
        }

        return count;
    }

    private static KlTreeException Changed(Input file) => new(
        $"{file.Name}: the file changed while it was being used; wait for the job that writes it, and run again");

    private sealed class Reader(FileRows source, Input file, byte[] buffer) : IRowReader
    {
        public void Read(ReadOnlySpan<int> rows, RowStore destination, int first) =>
            source.Read(file, buffer, rows, destination, first);

        public void Dispose() => file.Dispose();
    }
}
