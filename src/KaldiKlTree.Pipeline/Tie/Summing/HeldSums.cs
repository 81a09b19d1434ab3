using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Stages;

namespace KaldiKlTree.Pipeline.Tie.Summing;

/// <summary>
/// The statistics of the jobs so far, in the memory of a process that runs all stages itself. They reach the disk only
/// where that costs much less than making them again would.
/// </summary>
internal sealed class HeldSums(TieRun run, AccumulateStage accumulate)
{
    /// <summary>With so many frames for each row, the sums take a sixteenth of the bytes of plain floats.</summary>
    private const int MinFramesInSavedRow = 32;

    /// <summary>Sums up to this size are written in about a tenth of a second.</summary>
    private const long TrivialBytes = 128 << 20;

    /// <summary>The rest is for the next job's tables, and for growth.</summary>
    private const double MaxShareOfMemory = 0.25;

    private readonly RunningTotal _total = new(run.Inputs.Window, run.Settings.Folds);

    /// <summary>What the jobs so far have found.</summary>
    public JobReport Report { get; private set; } = JobReport.Empty;

    public int Jobs => Report.Counts.Length;

    /// <summary>Whether a further job, or growth, has room beside them.</summary>
    public bool LeavesRoom => _total.Bytes <= MaxShareOfMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Whether the total should be written, for lack of room or for a run with other options.</summary>
    public bool IsWorthKeeping => !LeavesRoom || _total.Bytes <= TrivialBytes || IsWorthSaving(savedJobs: 0);

    /// <summary>Whether reading the frames is all that it takes to have them again.</summary>
    private bool AreFramesCheap =>
        run.Inputs is { Network: null, Accumulation: { Codebook: null, FullCovariance: false } }
        && accumulate.Origins.All(origin => origin.Traceability == Traceability.Files);

    /// <summary>Whether writing the sums costs little beside the jobs that would otherwise be lost.</summary>
    public bool IsWorthSaving(int savedJobs) =>
        !AreFramesCheap
        || Report.Counts[savedJobs..].Sum(job => job.Counts.Frames) >= MinFramesInSavedRow * _total.Rows;

    /// <summary>Accumulates the next job. If that fails, the sums are as they were.</summary>
    public void AddJob()
    {
        JobReport report = JobReport.Join([Report, accumulate.RunInMemory(Jobs + 1, _total)]);
        report.CheckAgreement(run.Inputs.Frames);
        _total.AddJob(run.Context.Parallel);
        Report = report;
    }

    /// <summary>Hands over the table of each fold; null if they leave no room, and must be read from files.</summary>
    public StatisticsTable[]? Finish()
    {
        StatisticsTable[]? tables = LeavesRoom ? _total.Finish(run.Context.Parallel) : null;
        Release();
        return tables;
    }

    /// <summary>Frees the memory of the sums, so that what follows reuses it.</summary>
    public void Release()
    {
        _total.Clear();
        run.Context.ReclaimMemory();
    }

    public void Write(int fold, Stream stream)
    {
        StatisticsTable table = _total.ViewOf(fold);
        var records = TableRecords.Sorted(table);
        StatisticsWriter.Write(stream, records, binary: true, run.Threads);
    }
}
