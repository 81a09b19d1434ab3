using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Stages;

namespace KaldiKlTree.Pipeline.Tie.Summing;

/// <summary>
/// Leads a run from the frames to their sums: in memory if one process has a single shard to itself, and otherwise
/// through files, a <see cref="Wave"/> of jobs at a time. Both ways give the same bits, and either resumes the other.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="runner">What runs its stages.</param>
/// <param name="accumulate">The stage that reads the frames.</param>
/// <param name="workLimit">The bytes that statistics should take on the disk; null to keep those of every job.</param>
internal sealed class Summation(TieRun run, StageRunner runner, Stage accumulate, long? workLimit)
{
    private readonly Subtotals _subtotals = new(run, runner);

    private int JobCount => run.Inputs.Frames.AlignmentJobs.Length;

    private Wave AllJobs => new(Done: 0, JobCount, JobCount);

    /// <summary>Completes the counts and the sums, unless an earlier run has.</summary>
    /// <param name="check">Called with the counts, before the last sums are made.</param>
    public InputCounts Complete(Action<InputCounts> check)
    {
        Stage[] results = [new CountStage(run, AllJobs), new SumStage(run, AllJobs)];
        runner.Expect(accumulate);
        Array.ForEach(results, runner.Expect);
        if (Array.TrueForAll(results, runner.IsComplete))
        {
            run.Context.Info("The statistics of an earlier run still hold.");
            check(CountStage.ResultOf(run));
            RemoveParts();
        }
        else
        {
            Sum(check);
        }

        return CountStage.ResultOf(run);
    }

    /// <summary>Makes the sums of the contexts again, if the run that made them did not keep them.</summary>
    public void ProvideSums()
    {
        if (run.Tables is not null || SumStage.HasFolds(run))
            return;

        run.Context.Info("The sums of the contexts were not kept, so the frames are read again.");
        run.Results.Remove(SumStage.Id, run.Results.JobsOf(SumStage.Id));
        Sum(check: _ => { });
    }

    private void Sum(Action<InputCounts> check)
    {
        int done = _subtotals.TakeOver();
        if (done > 0)
            run.Context.Info($"{accumulate.Name}: {done} of {JobCount} jobs are done already, and added up");

        HeldSums? held = null;
        if (done == 0 && accumulate is AccumulateStage stage && CanHoldSums())
            (held, done) = AccumulateInMemory(stage);
        Wave last = held is null ? AccumulateInWaves(done) : AllJobs;

        runner.Complete(new CountStage(run, last) { Held = held?.Report });
        check(CountStage.ResultOf(run));
        runner.Complete(new SumStage(run, last) { Held = held });
        RemoveParts();
    }

    private void RemoveParts()
    {
        _subtotals.RemoveAll();
        if (workLimit is not null)
            run.Results.Remove(accumulate.Name);
    }

    private bool CanHoldSums()
    {
        AccumulationOptions options = run.Inputs.Accumulation;
        return workLimit is not null
            && !runner.HasCluster
            && run.Inputs.Shards == 1
            && run.Settings.StatisticsOutput is null
            && !options.LayoutFor(options.Input ?? InputKind.Logits, dimension: 0).IsSparse
            && run.Results.Missing(accumulate.Name).Length == JobCount;
    }

    /// <summary>The sums of all jobs; or, if they outgrow the memory, null and the jobs of a subtotal.</summary>
    private (HeldSums? Sums, int Saved) AccumulateInMemory(AccumulateStage stage)
    {
        var held = new HeldSums(run, stage);
        int saved = 0;
        runner.Measure(stage.Name, JobCount, () =>
        {
            AddJob();
            while (held.Jobs < JobCount)
            {
                if (!held.LeavesRoom || held.IsWorthSaving(saved))
                    Save();
                if (!held.LeavesRoom)
                    return;
                AddJob();
            }
        });
        if (held.Jobs == JobCount)
            return (held, saved);

        held.Release();
        return (null, saved);

        void AddJob()
        {
            try
            {
                held.AddJob();
            }
            catch (KlTreeException)
            {
                SaveIfPossible();
                throw;
            }
        }

        void Save()
        {
            if (held.Jobs == saved)
                return;

            var wave = new Wave(saved, held.Jobs, JobCount);
            runner.Complete(new CountStage(run, wave) { Held = held.Report });
            runner.Complete(new SumStage(run, wave) { Held = held });
            _subtotals.KeepOnly(saved = wave.Last);
        }

        void SaveIfPossible()
        {
            try
            {
                Save();
            }
            catch (KlTreeException error)
            {
                run.Context.Warn($"the jobs before the failure could not be saved: {error.Message}");
            }
        }
    }

    /// <summary>Accumulates the jobs after a subtotal. Returns the last wave, which is not added yet.</summary>
    private Wave AccumulateInWaves(int done)
    {
        Survey survey = SurveyStage.ResultOf(run);
        long[] rowsOfJob = [.. survey.Rows.Select(ofShard => ofShard.Sum())];
        WavePlanner? planner = workLimit is long limit ? new(rowsOfJob, survey.TotalRows, limit) : null;
        while (true)
        {
            Wave wave = AllJobs with { Done = done };
            if (planner is not null && done + 1 < JobCount)
                wave = planner.After(done, AccumulateStage.BytesInRow(WavePlanner.ExpectedLayout(run, wave)));
            if (wave != AllJobs)
                run.Context.Info($"Accumulating and adding jobs {done + 1} to {wave.Last} of {JobCount}.");

            runner.Complete(accumulate, wave.Jobs);
            if (wave.IsLast)
                return wave;

            runner.Complete(new CountStage(run, wave));
            runner.Complete(new SumStage(run, wave));
            _subtotals.KeepOnly(done = wave.Last);
        }
    }
}
