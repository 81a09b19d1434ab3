using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Fit;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Adds up what the accumulating jobs found, and measures the fit. Like the sums, it outlasts their results.
/// </summary>
internal sealed class CountStage(TieRun run) : Stage(Id, "Counting utterances", JobSize.InProcess)
{
    public const string Id = "tally";

    private const string CountsFile = "tally.json", SampleFile = "fit.sample";

    public static InputCounts ResultOf(TieRun run) => WorkFile.Read<InputCounts>(run.Results.PathOf(Id, 1, CountsFile));

    /// <summary>
    /// Leaves a job's counts in its folder. A further pass over the same table must come to the same.
    /// </summary>
    public static void Report(string folder, InputCounts counts, bool isRepeated)
    {
        string path = Path.Combine(folder, CountsFile);
        UtteranceCounts before = isRepeated ? WorkFile.Read<InputCounts>(path).Counts : counts.Counts;
        if (before.Frames != counts.Counts.Frames)
        {
            throw new KlTreeException(
                $"the table gave {before.Frames} frames, and {counts.Counts.Frames} when it was read again for further "
                + "shards; write it to a file first");
        }

        WorkFile.Write(path, counts);
    }

    /// <summary>Leaves a job's part of the sample for the check of fit in its folder.</summary>
    public static void Report(string folder, FitSample sample) =>
        FitSampleFile.Write(Path.Combine(folder, SampleFile), sample);

    public override string[] Fingerprints() => [Fingerprint.Of(run.Results.Fingerprints[AccumulateStage.Id])];

    public override void Run(int job, string folder)
    {
        InputCounts[] ofJobs =
        [
            .. run.Results.JobsOf(AccumulateStage.Id)
                .Select(part => WorkFile.Read<InputCounts>(run.Results.PathOf(AccumulateStage.Id, part, CountsFile))),
        ];
        InputCounts total = ofJobs.Aggregate((a, b) => a + b);

        // Sparse posteriors have as many classes as each job happened to see.
        int odd = Array.FindIndex(
            ofJobs, counts => counts.Kinds is not [] && counts.Layout.Dimension != total.Layout.Dimension);
        if (odd >= 0 && total.Layout is not { IsSparse: true, Kind: StatisticsKind.Posterior })
        {
            int widest = Array.FindIndex(ofJobs, counts => counts.Layout.Dimension == total.Layout.Dimension);
            throw new KlTreeException(
                $"{run.Inputs.Frames.NameOf(odd + 1)} has frames of dimension {ofJobs[odd].Layout.Dimension}, but "
                + $"{run.Inputs.Frames.NameOf(widest + 1)} has {total.Layout.Dimension}; compute all jobs alike");
        }

        var shapes = new ShapeAgreement(areNormalized: total.Layout.Kind == StatisticsKind.Posterior);
        foreach ((int index, InputCounts ofJob) in ofJobs.Index())
            shapes.Include(ofJob.Shape, run.Inputs.Frames.NameOf(index + 1));

        WorkFile.Write(Path.Combine(folder, CountsFile), total with { Fit = MeasureFit() });
    }

    private FitMeasures? MeasureFit()
    {
        IEnumerable<string> files = run.Results.PathsOf(AccumulateStage.Id, SampleFile).Where(File.Exists);
        return FitMeasures.Of(FitSample.Join([.. files.Select(FitSampleFile.Read)]));
    }
}
