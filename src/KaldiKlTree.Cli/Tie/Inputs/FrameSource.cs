using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Tie.Inputs;

/// <summary>
/// How the table of posteriors or features is shared among the jobs that accumulate it. With <c>JOB</c> in its name,
/// each has its own. Otherwise an scp file is divided among them, and an archive, which can be read only from its
/// start, is read once by a single job.
/// </summary>
internal sealed class FrameSource
{
    private readonly IoOptions _io;

    public FrameSource(string rspecifier, int alignmentJobs, IoOptions io)
    {
        (Rspecifier, _io) = (rspecifier, io);
        TableSpecifier table = TableSpecifier.ForReading(rspecifier);
        bool isShared = !rspecifier.Contains(AlignmentDirectory.JobMark, StringComparison.Ordinal);
        SharedScript = isShared ? table.Script : null;

        int[] jobs = [.. Enumerable.Range(1, alignmentJobs)];
        AlignmentJobs = isShared && SharedScript is null ? [jobs] : [.. jobs.Chunk(1)];
    }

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
        foreach (ExtendedName file in Jobs.Select(job => TableOrigin.NameOf(NameOf(job))).Distinct())
        {
            if (file.Kind == NameKind.File && !file.IsStream())
                Input.Open(file, _io).Dispose();
        }
    }
}
