using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Cli.Tie.Inputs;
using KaldiKlTree.Cli.Tie.Jobs;
using KaldiKlTree.Cli.Tie.Stages;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tie;

/// <summary>Which results of earlier runs a run may take over.</summary>
internal enum Reuse
{
    /// <summary>
    /// Those whose inputs are unchanged. What a command gave is trusted only to finish an unfinished run.
    /// </summary>
    Checked,

    /// <summary>Also what a command gave, as long as the files that it names are unchanged.</summary>
    All,

    None,
}

/// <summary>The stages of <c>tie</c> in their order, the same on one machine as on a cluster.</summary>
internal sealed class Pipeline(TieSettings settings, IoOptions io, Log log)
{
    /// <summary>Null to run all jobs in this process.</summary>
    public Cluster? Cluster { get; init; }

    public Reuse Reuse { get; init; }

    /// <summary>Whether each job's statistics are removed at the end. Their sums stay.</summary>
    public bool CleansUp { get; init; } = true;

    /// <summary>Leads a run from the checks to the finished directory.</summary>
    public void Run()
    {
        var inputs = new TieInputs(settings, io);
        string output = OutputDirectory.Locate(settings);
        inputs.Check(io.Warn);
        var questioner = new Questioner(settings, inputs, io);
        var folds = new Folds(settings.Folds, settings.Utt2Spk ?? inputs.Alignments.Utt2Spk, io);
        if (inputs.Shards < settings.Shards)
            log.Info($"A root cannot be divided, so there are {inputs.Shards} shards and not {settings.Shards}.");

        using var work = new WorkDirectory(output);
        var run = new TieRun(settings, inputs, new Results(work.RunFolder, []), io, log);
        Dispatcher? dispatcher = Cluster is null ? null : new Dispatcher(Cluster, work, run.Results, log);
        var foreman = new Foreman(run.Results, dispatcher, run.Threads, log);
        work.Begin(afresh: Reuse == Reuse.Checked ? work.LastRunFinished && UsesCommands(inputs) : Reuse == Reuse.None);

        foreman.Complete(new SurveyStage(run, folds));
        Tally tally = Sum(run, foreman);
        foreman.Complete(new QuestionsStage(Ask(questioner, run)));
        foreman.Complete(new GrowStage(run));
        foreman.Complete(new PoolStage(run));

        var summary = new Summary(run, tally);
        foreman.Complete(new FinishStage(run, summary.Facts()));
        foreman.Complete(new ConvertStage(run));
        log.Detail($"publish: copying the results to {settings.Output}");
        OutputDirectory.Publish(run, output);

        if (CleansUp)
            Files.RemoveFolders(run.Results.FolderOf(AccumulateStage.Id));
        work.Finish();
        log.Summary(summary.Closing(FinishStage.ResultOf(run)));
    }

    /// <summary>Does one task of a launch, for the run that wrote the plan.</summary>
    public void RunTask(string plan, int task) => Plan.CarryOut(plan, task, LaunchedStages, log);

    private Stage[] LaunchedStages(Results results)
    {
        var run = new TieRun(settings, new TieInputs(settings, io), results, io, log);
        return
        [
            new AccumulateStage(run), new SumStage(run), new GrowStage(run), new PoolStage(run), new ConvertStage(run),
        ];
    }

    private static QuestionSet Ask(Questioner questioner, TieRun run)
    {
        var scoring = new Scoring(run);
        return questioner.Questions(SumStage.StatesOf(run, scoring.Layout), scoring.Criterion);
    }

    private static bool UsesCommands(TieInputs inputs) =>
        inputs.Frames.Jobs.Select(inputs.Frames.NameOf).Distinct()
            .Any(table => new TableOrigin(table).Traceability != Traceability.Files);

    private Tally Sum(TieRun run, Foreman foreman)
    {
        Stage accumulate = new AccumulateStage(run), count = new TallyStage(run), sum = new SumStage(run);
        foreman.Expect(accumulate);
        if (foreman.IsComplete(count) && foreman.IsComplete(sum))
            log.Info("The statistics of an earlier run still hold.");
        else
            foreman.Complete(accumulate);

        foreman.Complete(count);
        Tally tally = TallyStage.ResultOf(run);
        tally.Check(settings.Frames, io.Warn);
        if (settings.Accumulation.Input is null)
            log.Info($"Found {Summary.InputOf(tally)}.");
        foreman.Complete(sum);
        return tally;
    }
}
