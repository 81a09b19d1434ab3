using KaldiKlTree.Core.Fit;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Summing;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Adds up what the accumulating jobs found, as far as a wave goes, and after the last wave measures the fit. Like the
/// sums, it outlasts the jobs' results.
/// </summary>
internal sealed class CountStage(TieRun run, Wave wave)
    : Stage(wave.NameOf(Id), "Counting utterances", JobSize.InProcess)
{
    public const string Id = "tally";

    private const string CountsFile = "tally.json";

    /// <summary>The report of all jobs up to the wave's last, if they have left no files.</summary>
    public JobReport? Held { get; init; }

    /// <summary>The counts of all jobs.</summary>
    public static InputCounts ResultOf(TieRun run) => CountsIn(run, Id);

    /// <summary>The counts of the jobs before a wave, which is not the first.</summary>
    public static InputCounts Before(TieRun run, Wave wave) => CountsIn(run, wave.NameOfEarlier(Id));

    public override string[] Fingerprints() =>
        [Fingerprint.Of(run.Results.Fingerprints[AccumulateStage.Id][..wave.Last])];

    public override void Run(int job, string folder)
    {
        JobReport report = Held ?? ReadReports();
        report.CheckAgreement(run.Inputs.Frames);
        InputCounts total = report.Counts.Aggregate((a, b) => a + b);
        if (wave.IsLast)
            total = total with { Fit = FitMeasures.Of(report.Sample) };
        else
            report.Write(folder);
        WorkFile.Write(Path.Combine(folder, CountsFile), total);
    }

    private static InputCounts CountsIn(TieRun run, string stage) =>
        WorkFile.Read<InputCounts>(run.Results.PathOf(stage, 1, CountsFile));

    private JobReport ReadReports() => JobReport.Join(
    [
        wave.Done > 0 ? JobReport.Read(run.Results, wave.NameOfEarlier(Id), 1) : JobReport.Empty,
        .. wave.Jobs.Select(job => JobReport.Read(run.Results, AccumulateStage.Id, job)),
    ]);
}
