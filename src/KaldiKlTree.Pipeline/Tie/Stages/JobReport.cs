using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Fit;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>What some consecutive accumulating jobs found, beside their sums.</summary>
/// <param name="Counts">Those of each job.</param>
/// <param name="Sample">Their part of the sample for the check of fit.</param>
internal sealed record JobReport(InputCounts[] Counts, FitSample Sample)
{
    private const string CountsFile = "jobs.json", SampleFile = "fit.sample";

    public static JobReport Empty { get; } = Join([]);

    public static JobReport Join(IReadOnlyList<JobReport> reports) => new(
        [.. reports.SelectMany(report => report.Counts)], FitSample.Join([.. reports.Select(report => report.Sample)]));

    public static JobReport Read(ResultStore results, string stage, int job) => new(
        WorkFile.Read<InputCounts[]>(results.PathOf(stage, job, CountsFile)),
        FitSampleFile.Read(results.PathOf(stage, job, SampleFile)));

    public void Write(string folder)
    {
        WorkFile.Write(Path.Combine(folder, CountsFile), Counts);
        FitSampleFile.Write(Path.Combine(folder, SampleFile), Sample);
    }

    /// <summary>Fails unless the sums of the jobs, which are the first ones, can be added up.</summary>
    public void CheckAgreement(FrameSource frames)
    {
        StatisticsLayout widest = Counts.MaxBy(counts => counts.Layout.Dimension)!.Layout;

        // Sparse posteriors have as many classes as each job happened to see.
        int odd = Array.FindIndex(
            Counts, counts => counts.Kinds is not [] && counts.Layout.Dimension != widest.Dimension);
        if (odd >= 0 && widest is not { IsSparse: true, Kind: StatisticsKind.Posterior })
        {
            int other = Array.FindIndex(Counts, counts => counts.Layout.Dimension == widest.Dimension);
            throw new KlTreeException(
                $"{frames.NameOf(odd + 1)} has frames of dimension {Counts[odd].Layout.Dimension}, but "
                + $"{frames.NameOf(other + 1)} has {widest.Dimension}; compute all jobs alike");
        }

        var shapes = new ShapeAgreement(areNormalized: widest.Kind == StatisticsKind.Posterior);
        foreach ((int index, InputCounts ofJob) in Counts.Index())
            shapes.Include(ofJob.Shape, frames.NameOf(index + 1));
    }
}
