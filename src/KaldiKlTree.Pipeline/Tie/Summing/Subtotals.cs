using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Stages;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Summing;

/// <summary>
/// The counts and sums of the first so many jobs, in the work directory. What a subtotal holds is removed only once it
/// is whole, so a run that is killed at any moment leaves each finished job in one form or the other.
/// </summary>
internal sealed class Subtotals(TieRun run, StageRunner runner)
{
    private ResultStore Results => run.Results;

    private int JobCount => run.Inputs.Frames.AlignmentJobs.Length;

    /// <summary>The wave that a launched task is to add, to judge by the stages that its run knows.</summary>
    public static Wave WaveOf(TieRun run, string stage)
    {
        int jobs = run.Inputs.Frames.AlignmentJobs.Length;
        int last = Wave.LastJobIn(stage, SumStage.Id) ?? jobs;
        int done = run.Results.Fingerprints.Keys
            .Select(name => Wave.LastJobIn(name, SumStage.Id) ?? 0)
            .Where(earlier => earlier < last)
            .Max();
        return new Wave(done, last, jobs);
    }

    /// <summary>Finds the longest subtotal of an earlier run that still holds, and removes all others.</summary>
    /// <returns>Its jobs; 0 if there is none.</returns>
    public int TakeOver()
    {
        int done = Results.StagesOnDisk()
            .Select(name => Wave.LastJobIn(name, SumStage.Id) ?? 0)
            .Where(last => last > 0 && last < JobCount)
            .OrderDescending()
            .FirstOrDefault(IsWhole);
        KeepOnly(done);
        return done;
    }

    /// <summary>Removes the results of so many jobs, and every subtotal but the one that holds them.</summary>
    public void KeepOnly(int done)
    {
        Results.Remove(AccumulateStage.Id, Enumerable.Range(1, done));
        RemoveAllBut(done);
    }

    /// <summary>Removes the subtotals, once the total is whole.</summary>
    public void RemoveAll() => RemoveAllBut(0);

    private void RemoveAllBut(int kept)
    {
        foreach (string name in Results.StagesOnDisk().Union(Results.Fingerprints.Keys).ToArray())
        {
            if ((Wave.LastJobIn(name, SumStage.Id) ?? Wave.LastJobIn(name, CountStage.Id)) is int last && last != kept)
                Results.Forget(name);
        }
    }

    private bool IsWhole(int last)
    {
        var wave = new Wave(Done: 0, last, JobCount);
        return runner.IsComplete(new CountStage(run, wave)) && runner.IsComplete(new SumStage(run, wave));
    }
}
