using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Pipeline.Tie.Stages;

namespace KaldiKlTree.Pipeline.Tie.Summing;

/// <summary>Makes each wave as long as the limit on work files allows.</summary>
/// <param name="rowsOfJob">The rows of sums that each job will write.</param>
/// <param name="totalRows">The rows that the sum of all jobs will have.</param>
/// <param name="limit">The bytes that the statistics on the disk should stay within.</param>
internal sealed class WavePlanner(long[] rowsOfJob, long totalRows, long limit)
{
    /// <summary>What the width of a table is taken to be, until some job has read it.</summary>
    private const int AssumedClasses = 10_000, AssumedFeatures = 100;

    /// <summary>The layout of the sums as far as it is known before a wave.</summary>
    public static StatisticsLayout ExpectedLayout(TieRun run, Wave wave)
    {
        if (wave.Done > 0 && CountStage.Before(run, wave).Layout is { Dimension: > 0 } known)
            return known;

        AccumulationOptions options = run.Inputs.Accumulation;
        int dimension = run.Inputs.Network is not null ? NetworkStage.RunnerOf(run).Classes
            : options.Input == InputKind.Features ? AssumedFeatures
            : AssumedClasses;
        return options.LayoutFor(options.Input ?? InputKind.Logits, dimension);
    }

    /// <summary>The wave that follows so many jobs.</summary>
    public Wave After(int done, long rowBytes)
    {
        // While a wave is added, the old subtotal and the new one lie beside it. Each wave rewrites the subtotal, so a
        // wave that was smaller than that would make the work grow with the square of the jobs.
        long room = Math.Max((limit / rowBytes) - (2 * totalRows), totalRows);
        int last = done + 1;
        for (long taken = rowsOfJob[done]; last < rowsOfJob.Length && taken + rowsOfJob[last] <= room; last++)
            taken += rowsOfJob[last];
        return new Wave(done, last, rowsOfJob.Length);
    }
}
