using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>
/// How the table of posteriors or features is shared among the jobs that accumulate it. With <c>JOB</c> in its name,
/// each has its own. Otherwise an scp file is divided among them, as the caller's own frames are, and an archive, which
/// can be read only from its start, is read once by a single job.
/// </summary>
internal sealed class FrameSource
{
    private const string StatisticsPrefix = "stats:";

    private readonly FrameTable? _table;

    public FrameSource(TieSettings settings, AlignmentDirectory alignments, IoOptions io)
    {
        string argument = settings.Frames;
        int alignmentJobs = alignments.JobCount;
        if (settings.SuppliedFrames is { } supplied)
            _table = FrameTable.Of(supplied, KeysOf(alignments, io).Distinct());
        else if (argument.StartsWith(StatisticsPrefix, StringComparison.Ordinal))
            StatisticsFile = RequirePlainFile(argument[StatisticsPrefix.Length..]);
        else
            _table = FrameTable.Of(argument);

        IsDivided = _table is { HasJobs: false, CanBeDivided: true };
        int[] jobs = [.. Enumerable.Range(1, alignmentJobs)];
        AlignmentJobs = IsDivided || _table is { HasJobs: true } ? [.. jobs.Chunk(1)] : [jobs];
        Tables = _table?.ForJobs(alignmentJobs) ?? [];
    }

    /// <summary>Set if the frames have been summed already, into this file. There is then no table.</summary>
    public string? StatisticsFile { get; }

    public FrameTable Table => _table ?? throw new InvalidOperationException("The frames are summed already.");

    /// <summary>The tables that hold all frames between them.</summary>
    public FrameTable[] Tables { get; }

    public DataDirectory? Data => _table?.Data;

    /// <summary>Whether the lines of one scp file are divided among the jobs.</summary>
    public bool IsDivided { get; }

    /// <summary>For each accumulating job, the jobs of the alignment directory that it covers.</summary>
    public int[][] AlignmentJobs { get; }

    public IEnumerable<int> Jobs => Enumerable.Range(1, AlignmentJobs.Length);

    /// <summary>The table of a job, as the user knows it.</summary>
    public string NameOf(int job) => StatisticsFile ?? Table.ForJob(job).Rspecifier;

    /// <summary>Opens each table that is a plain file, so that a missing one stops the run before it starts.</summary>
    public void CheckFiles(IoOptions io) => Array.ForEach(Tables, table => table.CheckFile(io));

    /// <summary>Whether any table comes from a command or a stream, so that no file shows whether it changed.</summary>
    public bool UsesCommands() => Tables.Any(table => new TableOrigin(table).Traceability != Traceability.Files);

    private static IEnumerable<string> KeysOf(AlignmentDirectory alignments, IoOptions io)
    {
        var alignment = new IntegerVectorRecord();
        foreach (int job in alignments.Jobs)
        {
            using var table = TableReader.Open(alignments.TableOf(job), io);
            while (table.TryRead(alignment, out string? key))
                yield return key;
        }
    }

    private static string RequirePlainFile(string name) =>
        ExtendedName.ForReading(name) is { Kind: NameKind.File } file && !file.IsStream()
            ? name
            : throw new KlTreeException(
                $"{StatisticsPrefix}{name}: expected a file of statistics, which can be read more than once; "
                + "write them to a file first");
}
