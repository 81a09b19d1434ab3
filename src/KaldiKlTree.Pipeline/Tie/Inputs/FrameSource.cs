using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>
/// How the table of posteriors or features is shared among the jobs that accumulate it. With <c>JOB</c> in its name,
/// each has its own. Otherwise an scp file is divided among them, and an archive, which can be read only from its
/// start, is read once by a single job.
/// </summary>
internal sealed class FrameSource
{
    private const string StatisticsPrefix = "stats:";

    private readonly IoOptions _io;

    public FrameSource(string rspecifier, int alignmentJobs, IoOptions io)
    {
        Rspecifier = rspecifier;
        _io = io;
        int[] jobs = [.. Enumerable.Range(1, alignmentJobs)];
        if (rspecifier.StartsWith(StatisticsPrefix, StringComparison.Ordinal))
        {
            StatisticsFile = RequirePlainFile(rspecifier[StatisticsPrefix.Length..]);
            AlignmentJobs = [jobs];
            return;
        }

        TableSpecifier table = TableSpecifier.ForReading(rspecifier);
        bool isShared = !rspecifier.Contains(AlignmentDirectory.JobMark, StringComparison.Ordinal);
        SharedScript = isShared ? table.Script : null;
        AlignmentJobs = isShared && SharedScript is null ? [jobs] : [.. jobs.Chunk(1)];
    }

    /// <summary>Set if the frames have been summed already, into this file.</summary>
    public string? StatisticsFile { get; }

    public string Rspecifier { get; }

    /// <summary>The extended name of the scp file that is to be divided, if there is one.</summary>
    public string? SharedScript { get; }

    /// <summary>For each accumulating job, the jobs of the alignment directory that it covers.</summary>
    public int[][] AlignmentJobs { get; }

    public IEnumerable<int> Jobs => Enumerable.Range(1, AlignmentJobs.Length);

    /// <summary>The table of a job, as the user knows it.</summary>
    public string NameOf(int job) => AlignmentDirectory.ForJob(Rspecifier, job);

    /// <summary>
    /// The rspecifier that reads a job's share of <see cref="SharedScript"/>, with the user's options.
    /// </summary>
    public string ThroughScript(string path) => $"{Rspecifier.Split(':')[0]}:{path}";

    /// <summary>Opens each table that is a plain file, so that a missing one stops the run before it starts.</summary>
    public void CheckFiles()
    {
        foreach (ExtendedName file in Tables.Select(TableOrigin.NameOf))
        {
            if (file.Kind == NameKind.File && !file.IsStream())
                Input.Open(file, _io).Dispose();
        }
    }

    /// <summary>Whether any table comes from a command or a stream, so that no file shows whether it changed.</summary>
    public bool UsesCommands() => Tables.Any(table => new TableOrigin(table).Traceability != Traceability.Files);

    private IEnumerable<string> Tables => StatisticsFile is null ? Jobs.Select(NameOf).Distinct() : [];

    private static string RequirePlainFile(string name) =>
        ExtendedName.ForReading(name) is { Kind: NameKind.File } file && !file.IsStream()
            ? name
            : throw new KlTreeException(
                $"{StatisticsPrefix}{name}: expected a file of statistics, which can be read more than once; "
                + "write them to a file first");
}
