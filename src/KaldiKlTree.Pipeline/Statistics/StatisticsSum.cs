using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>
/// Adds any number of files of statistics, in memory that does not grow with them. They are merged a group at a time,
/// each group onto the sum of those before, so every context is added up from left to right as Kaldi does it.
/// A file that proves unsorted is sorted, in memory, and its group is merged again.
/// </summary>
internal sealed class StatisticsSum : IDisposable
{
    private const int MaxOpenFiles = 256;

    private readonly IoOptions _io;
    private readonly int _threads;
    private readonly ScratchFolder _scratch;
    private readonly CommonHeader _header = new();
    private ShapeAgreement? _shapes;

    // The files of the present merge, each of which can be read again, and their names for messages.
    private readonly List<(ExtendedName File, string Name)> _group = [];

    private StatisticsSum(IoOptions io, int threads, string? scratchParent)
    {
        _io = io;
        _threads = threads;
        _scratch = new ScratchFolder(scratchParent);
    }

    /// <summary>Writes the sum, and returns the number of its contexts. The caller commits the output.</summary>
    /// <param name="inputs">Extended file names; at least one.</param>
    /// <param name="output">A new output. Working files go beside it, if it is a file.</param>
    /// <param name="io">How to open the inputs.</param>
    /// <param name="binary">Whether to write the binary form.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="groupSize">
    /// The most files to merge at once; by default, well within the limit on open files.
    /// </param>
    /// <param name="comparesValues">
    /// Whether to refuse Gaussian statistics whose values show them to be of different kinds of frames.
    /// </param>
    public static int Write(
        IReadOnlyList<string> inputs,
        Output output,
        IoOptions io,
        bool binary = true,
        int threads = 1,
        int? groupSize = null,
        bool comparesValues = true)
    {
        string? folder = output.CanOverwrite ? Path.GetDirectoryName(PhysicalPath.Resolve(output.Name)) : null;
        using var sum = new StatisticsSum(io, threads, folder);
        sum._shapes = comparesValues ? new ShapeAgreement(areNormalized: false) : null;
        sum.ReduceToOneGroup(inputs, groupSize);
        if (binary && output.CanOverwrite)
            return sum.MergeInto(output);

        // The header holds the count, so the sum is completed in a working file before anything is written to a pipe.
        using var total = StatisticsReader.Open(KaldiReader.Open(sum._scratch.Write(file => sum.MergeInto(file)), io));
        return StatisticsWriter.Write(output, total, binary, threads);
    }

    /// <summary>Makes a table of the sum.</summary>
    /// <param name="inputs">Extended file names; at least one.</param>
    /// <param name="io">How to open them.</param>
    /// <param name="moments">Picks the moments to keep; by default, all that are held.</param>
    /// <param name="scratchParent">Where any working files go; by default, the system's temporary folder.</param>
    public static StatisticsTable Load(
        IReadOnlyList<string> inputs,
        IoOptions io,
        Func<StatisticsLayout, Moments>? moments = null,
        string? scratchParent = null)
    {
        using var sum = new StatisticsSum(io, threads: 1, scratchParent);
        sum.ReduceToOneGroup(inputs, groupSize: null);
        return sum.Merge(merge =>
            StatisticsFile.Collect(merge, StatisticsFile.Narrow(merge.Header.Layout, moments, inputs[0])));
    }

    public void Dispose() => _scratch.Dispose();

    private static KaldiReader Open(ExtendedName file, string name) =>
        new(Input.OpenFile(file.Target, file.Offset), name);

    private void ReduceToOneGroup(IReadOnlyList<string> inputs, int? groupSize)
    {
        ArgumentOutOfRangeException.ThrowIfZero(inputs.Count);

        // Only a quarter of the limit is used, since the runtime keeps files open too: under the JIT, one for each
        // assembly.
        int maxFiles = groupSize
            ?? (inputs.Count <= 2 ? 2 : Math.Clamp(ProcessLimits.Read().OpenFiles / 4, 2, MaxOpenFiles));
        foreach (string input in inputs)
        {
            if (_group.Count == maxFiles)
            {
                string total = _scratch.Write(file => MergeInto(file));
                _group.ForEach(member => _scratch.Release(member.File.Target));
                _group[0] = (new(NameKind.File, total), _group[0].Name);
                _group.RemoveRange(1, maxFiles - 1);
            }

            AddToGroup(ExtendedName.ForReading(input));
        }
    }

    /// <summary>
    /// Adds a file to the group. Input from a pipe or gzip is first copied to a working file, so that it can be read
    /// again.
    /// </summary>
    private void AddToGroup(ExtendedName name)
    {
        using var input = Input.Open(name, _io);
        _group.Add((input.Size is null ? new(NameKind.File, _scratch.Write(input.CopyTo)) : name, input.Name));
    }

    private int MergeInto(Output output)
    {
        StatisticsHeader header = Merge(merge =>
        {
            output.Restart();
            return merge.Header with { Count = StatisticsWriter.Write(output, merge, binary: true, _threads) };
        });
        output.Overwrite(0, StatisticsWriter.FormatHeader(header));
        return header.Count;
    }

    private T Merge<T>(Func<StatisticsMerge, T> consume)
    {
        while (true)
        {
            var readers = new List<StatisticsReader>();
            try
            {
                foreach ((ExtendedName file, string name) in _group)
                {
                    readers.Add(StatisticsReader.Open(Open(file, name).ReadHeader()));
                    _header.Include(readers[^1].Header, name);
                }

                var merge = new StatisticsMerge(readers, _header.Value);
                T result = consume(merge);
                if (merge.Unsorted is int index)
                {
                    Sort(index);
                    continue;
                }

                foreach (KaldiStatisticsReader reader in readers.OfType<KaldiStatisticsReader>())
                {
                    _header.IncludeWindow(reader.WidthSeen, reader.CentralPositionSeen, reader.Name);
                    _shapes?.Include(reader.Profile.Shape, reader.Name);
                }

                return result;
            }
            finally
            {
                readers.ForEach(reader => reader.Dispose());
            }
        }
    }

    private void Sort(int index)
    {
        (ExtendedName file, string name) = _group[index];
        using var reader = StatisticsReader.Open(Open(file, name).ReadHeader());
        StatisticsTable table = StatisticsFile.Collect(reader, reader.Header.Layout);
        int[] order = Context.SortedOrder(table.Count, table.ContextOf);
        var records = new TableRecords(table, order);
        string sorted = _scratch.Write(output => StatisticsWriter.Write(output, records, binary: true));
        _group[index] = (new(NameKind.File, sorted), name);
    }
}
