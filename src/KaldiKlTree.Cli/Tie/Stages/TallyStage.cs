using KaldiKlTree.Cli.Tie.Jobs;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Cli.Tie.Stages;

/// <summary>Adds up what the accumulating jobs found. Like the sums, it outlasts their results.</summary>
internal sealed class TallyStage(TieRun run) : Stage(Id, "Counting utterances", Weight.Slight)
{
    public const string Id = "tally";

    private const string TallyFile = "tally.json";

    public static Tally ResultOf(TieRun run) => WorkFile.Read<Tally>(run.Results.PathOf(Id, 1, TallyFile));

    /// <summary>Leaves a job's tally in its folder. A further pass over the same table must come to the same.</summary>
    public static void Report(string folder, Tally tally, bool isRepeated)
    {
        string path = Path.Combine(folder, TallyFile);
        if (isRepeated && WorkFile.Read<Tally>(path).Counts is var before && before.Frames != tally.Counts.Frames)
        {
            throw new KlTreeException(
                $"the table gave {before.Frames} frames, and {tally.Counts.Frames} when it was read again for further "
                + "shards; write it to a file first");
        }

        WorkFile.Write(path, tally);
    }

    public override string[] Fingerprints() => [Fingerprint.Of(run.Results.Fingerprints[AccumulateStage.Id])];

    public override void Run(int job, string folder)
    {
        Tally[] tallies =
        [
            .. run.Results.JobsOf(AccumulateStage.Id)
                .Select(part => WorkFile.Read<Tally>(run.Results.PathOf(AccumulateStage.Id, part, TallyFile))),
        ];
        Tally total = tallies.Aggregate((a, b) => a + b);

        // Sparse posteriors have as many classes as each job happened to see.
        int odd = Array.FindIndex(
            tallies, tally => tally.Kinds is not [] && tally.Layout.Dimension != total.Layout.Dimension);
        if (odd >= 0 && total.Layout is not { IsSparse: true, Kind: StatisticsKind.Posterior })
        {
            int widest = Array.FindIndex(tallies, tally => tally.Layout.Dimension == total.Layout.Dimension);
            throw new KlTreeException(
                $"{run.Inputs.Frames.NameOf(odd + 1)} has frames of dimension {tallies[odd].Layout.Dimension}, but "
                + $"{run.Inputs.Frames.NameOf(widest + 1)} has {total.Layout.Dimension}; compute all jobs alike");
        }

        WorkFile.Write(Path.Combine(folder, TallyFile), total);
    }
}
