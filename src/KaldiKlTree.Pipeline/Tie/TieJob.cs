using System.Diagnostics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Network;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Stages;
using KaldiKlTree.Pipeline.Tie.Summing;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie;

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
internal sealed class TieJob(TieSettings settings, RunContext context)
{
    public const int DefaultWorkGigabytes = 400;
    public const long Gigabyte = 1_000_000_000;

    /// <summary>Null to run all jobs in this process.</summary>
    public Cluster? Cluster { get; init; }

    /// <summary>How long a file that another machine has written may take to appear.</summary>
    public TimeSpan FileWait { get; init; } = TimeSpan.FromSeconds(Work.FileWait.DefaultSeconds);

    public Reuse Reuse { get; init; }

    /// <summary>Whether work files are removed once they have served. If not, each job's statistics stay.</summary>
    public bool CleansUp { get; init; } = true;

    /// <summary>The bytes of statistics on the disk beyond which the jobs run in waves, if the run cleans up.</summary>
    public long WorkLimit { get; init; } = DefaultWorkGigabytes * Gigabyte;

    /// <summary>Results that another build has made are not taken over.</summary>
    public string BuildId { get; init; } = Build.Id;

    /// <summary>The trees that <see cref="Run"/> has made.</summary>
    public TreeSummary[] Trees { get; private set; } = [];

    /// <summary>Leads a run from the checks to the finished directory.</summary>
    /// <returns>The figures of the run.</returns>
    public (string Name, string Value)[] Run()
    {
        if (settings is { Binary: true, StatisticsOutput: { } statistics })
            Output.RefuseTerminal(statistics, context.Io);
        var inputs = new TieInputs(settings, context.Io);
        string output = OutputDirectory.Locate(settings, usesNetwork: inputs.Network is not null);
        inputs.Check(context.Io);
        if (settings.Network is { } given)
            NetworkFile.Read(given, context.Io);
        var questionBuilder = new QuestionBuilder(settings, inputs, context.Io);
        var folds = new Folds(settings.Folds, settings.Folds > 1 ? inputs.Speakers : Speakers.Unknown, context.Warn);
        if (inputs.Shards < settings.Shards)
            context.Info($"A root cannot be divided, so there are {inputs.Shards} shards and not {settings.Shards}.");

        var wait = new FileWait(FileWait, context);
        using var work = new WorkDirectory(output, wait, context);
        var run = new TieRun(settings, inputs, new ResultStore(work.RunFolder, []), context);
        ClusterRunner? cluster = Cluster is null ? null : new(Cluster, work, run.Results, wait, context);
        var runner = new StageRunner(run.Results, cluster, BuildId, context);
        work.Begin(afresh: StartsAfresh(work, inputs));

        runner.Complete(new SurveyStage(run, folds));
        NetworkReport? network = PrepareNetwork(run, runner);
        var summation = new Summation(run, runner, AccumulationOf(run), CleansUp ? WorkLimit : null);
        var summary = new TieSummary(run, summation.Complete(counts => Check(run, counts)), network);
        if (settings.StatisticsOutput is { } file)
        {
            summation.ProvideSums();
            SumStage.WriteTotal(run, file);
        }

        if (!settings.StopsAtStatistics)
        {
            MakeTrees(run, runner, summation, questionBuilder, summary);
            context.Debug($"publish: copying the results to {settings.Output}");
            OutputDirectory.Publish(run, output);
        }

        if (CleansUp)
            run.Results.Remove(PoolStage.Id);
        work.Finish();
        ReportKept(work);
        Trees = settings.StopsAtStatistics ? [] : FinishStage.ResultOf(run);
        return [.. summary.Closing(Trees)];
    }

    /// <summary>Does one task of a launch, for the run that wrote the plan.</summary>
    /// <inheritdoc cref="TaskPlan.RunTask" path="/param"/>
    public void RunTask(string path, int task, Action<string> onWithdrawn) =>
        TaskPlan.RunTask(path, task, onWithdrawn, LaunchedStage, new FileWait(FileWait, context), context);

    private static Stage AccumulationOf(TieRun run) =>
        run.Inputs.Frames.StatisticsFile is { } file ? new ImportStage(run, file) : new AccumulateStage(run);

    private Stage LaunchedStage(ResultStore results, string name)
    {
        var run = new TieRun(settings, new TieInputs(settings, context.Io), results, context);
        Stage[] network = run.Inputs.Network is { } input ? [new NetworkStage(run, input)] : [];
        Stage[] stages =
        [
            .. network, AccumulationOf(run), new SumStage(run, Subtotals.WaveOf(run, name)), new GrowStage(run),
            new PoolStage(run), new ConvertStage(run),
        ];
        return stages.Single(stage => stage.Name == name);
    }

    private bool StartsAfresh(WorkDirectory work, TieInputs inputs) => Reuse switch
    {
        Reuse.Checked => work.LastRunFinished && inputs.Frames.UsesCommands(),
        Reuse.All => false,
        Reuse.None => true,
        _ => throw new UnreachableException(),
    };

    private NetworkReport? PrepareNetwork(TieRun run, StageRunner runner)
    {
        if (run.Inputs.Network is not { } input)
            return null;

        runner.Complete(new NetworkStage(run, input));
        NetworkReport report = NetworkStage.ResultOf(run);
        Array.ForEach(report.Warnings, context.Warn);
        return report;
    }

    private void Check(TieRun run, InputCounts counts)
    {
        if (run.Inputs.Frames.StatisticsFile is null)
            counts.Check(settings.Frames, context.Warn);
        if (GaussianContent.IsTakenForLogits(counts.Layout.Kind, run.Inputs.Criterion))
            GaussianContent.RequireLogits(counts.Shape, run.Inputs.Criterion, settings.Frames, context.Warn);
        counts.CheckFit(settings.Frames, run.Inputs, context.Warn);
        if (run.Inputs.Accumulation.Input is null)
            context.Info($"Found {TieSummary.InputOf(counts)}.");
    }

    private void MakeTrees(
        TieRun run, StageRunner runner, Summation summation, QuestionBuilder questions, TieSummary summary)
    {
        var factory = new TreeFactory(run);
        MonophoneSums monophones = SumStage.MonophonesOf(run, factory.Layout);
        runner.Complete(new QuestionsStage(questions.Build(monophones, factory.Criterion, context.Parallel)));
        CompleteFromSums(new GrowStage(run));
        TreeBuilder builder = factory.CreateBuilder();
        MergedGrowth.Of(run, builder).WarnIfUnsplit(builder, context.Warn);

        // The sums of the leaves are not kept, and are needed only if the tree is to be finished again.
        var pool = new PoolStage(run);
        var finish = new FinishStage(run, summary.Facts(), summary.Training);
        runner.Expect(pool);
        if (!runner.IsComplete(finish))
            CompleteFromSums(pool);
        run.Tables = null;
        runner.Complete(finish);
        runner.Complete(new ConvertStage(run));

        void CompleteFromSums(Stage stage)
        {
            if (!runner.IsComplete(stage))
                summation.ProvideSums();
            runner.Complete(stage);
        }
    }

    private void ReportKept(WorkDirectory work)
    {
        const double Megabyte = 1e6;
        string folder = Path.Join(settings.Output, WorkDirectory.Name);
        context.Info($"{folder} keeps {work.MeasureBytes() / Megabyte:N1} MB for running again; it may be deleted.");
    }
}
