using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Fit;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Accumulation;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tables;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Sums the frames of each job by context, into a file for each shard and fold, or into memory. A job whose contexts
/// would take more room than a shard reads its table several times, for a few shards each time. Every context is still
/// summed in one pass and in the order of its frames, so the sums are the same bits.
/// </summary>
internal sealed class AccumulateStage(TieRun run) : Stage(Id, "Accumulating", JobSize.WholeMachine)
{
    public const string Id = "accumulate";

    /// <summary>Sums up to this size are not worth another pass, however small the shards are.</summary>
    private const long TrivialBytes = 128 << 20;

    /// <summary>A guess at a sparse row, whose length is not known beforehand.</summary>
    private const int SparseRowBytes = 4096;

    private TieInputs Inputs => run.Inputs;

    /// <summary>A job in another process could not read standard input or a FIFO.</summary>
    public override JobSize JobSize =>
        Origins.All(origin => origin.Traceability == Traceability.Stream) ? JobSize.InProcess : base.JobSize;

    public override bool ShowsProgress => true;

    /// <summary>Where the table of each job comes from.</summary>
    public TableOrigin[] Origins =>
        field ??= [.. Inputs.Frames.Jobs.Select(job => new TableOrigin(SurveyStage.FramesOf(run, job)))];

    private NetworkRunner? Network => Inputs.Network is null ? null : field ??= NetworkStage.RunnerOf(run);

    public static string PartOf(TieRun run, int job, int shard, int fold) =>
        run.Results.PathOf(Id, job, PartFile(shard, fold));

    public override string[] Fingerprints()
    {
        string[] alignments = Inputs.Source.Fingerprints(Inputs.Lang);
        string common = Fingerprint.Of(
            Fingerprint.Of(Inputs.Accumulation),
            Inputs.Network is { } network ? $"{run.Results.ContentOf(NetworkStage.Id)} {network.OutputStep}" : null,
            $"{Inputs.Shards}",
            Fingerprint.OfValues<int>(SurveyStage.ResultOf(run).Sharding.ShardOfPhone));
        return
        [
            .. Inputs.Frames.Jobs.Select(job => Fingerprint.Of(
            [
                common,
                Inputs.Frames.NameOf(job),
                Origins[job - 1].Stamp,
                Fingerprint.OfFile(SurveyStage.UtterancesOf(run, job)),
                .. Inputs.Frames.AlignmentJobs[job - 1].Select(covered => alignments[covered - 1]),
            ])),
        ];
    }

    public override void Run(int job, string folder)
    {
        Survey survey = SurveyStage.ResultOf(run);
        string scratch = Path.Combine(folder, "alignments.ark");
        string alignments = Inputs.Source.TableOf(Inputs.Frames.AlignmentJobs[job - 1], scratch, run.Io);
        JobReport? first = null;
        for (int shard = 1; shard <= Inputs.Shards;)
        {
            (JobReport report, int last) = WriteShards(job, survey, alignments, shard, folder);
            RequireSameFrames(first ??= report, report);
            shard = last + 1;

            // Frees this pass's sums, so that the next pass reuses their memory.
            run.Context.ReclaimMemory();
        }

        first!.Write(folder);
        File.Delete(scratch);
    }

    /// <summary>Does a job for all shards, into the tables that a running total provides.</summary>
    public JobReport RunInMemory(int job, RunningTotal total)
    {
        string scratch = run.Results.ScratchPath("alignments.ark");
        string alignments = Inputs.Source.TableOf(Inputs.Frames.AlignmentJobs[job - 1], scratch, run.Io);
        Sharding sharding = SurveyStage.ResultOf(run).Sharding;
        AccumulationOptions options =
            Inputs.Accumulation with { Total = total, KeepsPhone = phone => sharding.ShardOf(phone) > 0 };
        JobReport report = Pass(job, alignments, options, takesSample: true).Report;
        run.Context.Debug($"job {job}, in memory: {report.Counts[0].Counts}");
        File.Delete(scratch);
        return report;
    }

    private static void RequireSameFrames(JobReport first, JobReport again)
    {
        long before = first.Counts[0].Counts.Frames, now = again.Counts[0].Counts.Frames;
        if (before != now)
        {
            throw new KlTreeException(
                $"the table gave {before} frames, and {now} when it was read again for further shards; write it to a "
                + "file first");
        }
    }

    private static string PartFile(int shard, int fold) => $"shard{shard}.fold{fold}.stats";

    public static long BytesInRow(StatisticsLayout layout) =>
        layout.IsSparse ? SparseRowBytes : layout.RowLength * sizeof(double);

    private static int LastThatFits(int job, Survey survey, int first, StatisticsLayout layout)
    {
        long rowBytes = BytesInRow(layout);
        long heapBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        long bytes = Math.Min(Math.Max(TrivialBytes, survey.Sharding.LargestShard * rowBytes), heapBytes / 3);
        long room = bytes / rowBytes;
        long[] rows = survey.Rows[job - 1];
        int last = first;
        for (long taken = rows[first - 1]; last < rows.Length && taken + rows[last] <= room; last++)
            taken += rows[last];
        return last;
    }

    /// <summary>Writes the contexts of one shard, into a file for each fold.</summary>
    public static void WriteParts(StatisticsTable[] folds, Sharding sharding, int shard, string folder)
    {
        foreach ((int fold, StatisticsTable table) in folds.Index())
        {
            Files.Write(
                Path.Combine(folder, PartFile(shard, fold)),
                part => StatisticsFile.Write(part, table, binary: true, phone => sharding.ShardOf(phone) == shard));
        }
    }

    /// <summary>Accumulates and writes as many shards as fit, and returns the last of them.</summary>
    private (JobReport Report, int Last) WriteShards(
        int job, Survey survey, string alignments, int first, string folder)
    {
        FrameTable frames = SurveyStage.FramesOf(run, job);
        int last = Inputs.Shards;
        AccumulationOptions options = Inputs.Accumulation with
        {
            OnLayout = layout =>
            {
                if (job == 1 && first == 1)
                    AnnounceSize(survey, layout);
                if (frames.Share is not null || !frames.File.IsStream())
                    last = LastThatFits(job, survey, first, layout);
            },
            KeepsPhone = phone => survey.Sharding.ShardOf(phone) is int shard && shard >= first && shard <= last,
        };

        (JobReport report, StatisticsTable[] folds) = Pass(job, alignments, options, takesSample: first == 1);
        run.Context.Debug($"job {job}, shards {first} to {last}: {report.Counts[0].Counts}");
        for (int shard = first; shard <= last; shard++)
            WriteParts(folds, survey.Sharding, shard, folder);
        return (report, last);
    }

    /// <summary>Reads a job's table once.</summary>
    private (JobReport Report, StatisticsTable[] Folds) Pass(
        int job, string alignments, AccumulationOptions options, bool takesSample)
    {
        Dictionary<string, int> foldOf = ReadUtterances(job);
        HashSet<string> unused = [.. foldOf.Keys];
        options = options with
        {
            FoldOf = key =>
            {
                unused.Remove(key);
                return foldOf[key];
            },
        };

        string label = $"{Activity} job {job} of {Inputs.Frames.AlignmentJobs.Length}, utterances";
        using ProgressScope progress = run.Context.StartProgress(label, foldOf.Count);
        FrameTable frames = SurveyStage.FramesOf(run, job);
        FitSampler? sampler = takesSample ? CreateSampler(foldOf.Count) : null;
        var input =
            new AccumulationInput(Inputs.Source.Model, frames, alignments) { Network = Network, Sampler = sampler };
        AccumulationResult result = AccumulationPass.Run(input, options, run.Io, run.Threads, progress.Advance);
        result.Counts.ConversionFailure = Inputs.Source.Failure;

        // As in Kaldi, a job that can use nothing fails: its table is wrong, or a command in a pipe has died unseen.
        // Only its share of a common table may rightly lack all its utterances.
        bool mayBeEmpty =
            foldOf.Count == 0 || (Inputs.Frames.IsDivided && result.Counts.WrongLength.Count == 0);
        if (result.Counts.Used == 0 && !mayBeEmpty)
            result.Counts.Check(Inputs.Frames.NameOf(job), run.Io.Warn);
        var counts = InputCounts.Of(result, foldOf.Keys.Where(unused.Contains));
        return (new JobReport([counts], sampler?.Sample ?? JobReport.Empty.Sample), result.Folds);
    }

    private void AnnounceSize(Survey survey, StatisticsLayout layout)
    {
        long rows = survey.Rows.Sum(ofJob => ofJob.Sum());
        LargeOutput.Announce(
            run.Io.Warn,
            $"the work in {run.Settings.Output}",
            (double)rows * BytesInRow(layout),
            $"for the jobs' {rows:N0} rows of sums; {Setting.WorkLimit.Name} bounds what lies there at one time");
    }

    /// <summary>Null unless the frames are a network's output.</summary>
    private FitSampler? CreateSampler(int utterances) => Inputs.Accumulation.Input == InputKind.Features
        ? null
        : new FitSampler(
            FitSampler.StatesOf(Inputs.Source.Model, Inputs.Accumulation, Inputs.Lang.Phones),
            utterances,
            Inputs.Frames.AlignmentJobs.Length);

    private Dictionary<string, int> ReadUtterances(int job)
    {
        Dictionary<string, int> foldOf = [];
        using var lines = LineReader.Open(SurveyStage.UtterancesOf(run, job), run.Io);
        while (lines.TryReadFields(out string[]? fields))
            foldOf[fields[0]] = lines.ParseInt32(fields[^1], "a fold");
        return foldOf;
    }
}
