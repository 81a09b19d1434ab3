using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tie.Jobs;

/// <summary>
/// What the tasks of one launch are to do. It lies in the folder of its run, and its removal calls the tasks off: a
/// way that reaches them through any launcher, and after the process that launched them has been killed.
/// </summary>
/// <param name="Program">The version of <c>kltree</c> that wrote it.</param>
/// <param name="Stage">The stage's name.</param>
/// <param name="Tasks">The jobs of each task.</param>
/// <param name="Fingerprints">The <see cref="Results.Fingerprints"/> of the run.</param>
internal sealed record Plan(string Program, string Stage, int[][] Tasks, Dictionary<string, string[]> Fingerprints)
{
    private const string Withdrawn = "the run that launched this task has been stopped, or replaced by a later one";

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(2);

    /// <summary>Does the jobs of one task in this process, which exits if the plan is removed meanwhile.</summary>
    /// <param name="path">The plan's file.</param>
    /// <param name="task">The task's number, from 1.</param>
    /// <param name="stages">Makes the stages, for the results of the run.</param>
    /// <param name="log">The task's log.</param>
    public static void CarryOut(string path, int task, Func<Results, IEnumerable<Stage>> stages, Log log)
    {
        Plan plan = WorkFile.TryRead<Plan>(path) ?? throw new KlTreeException(
            $"{path}: no plan here; either {Withdrawn}, or this machine does not see the output directory");
        if (plan.Program != BuildInfo.Version)
            throw new KlTreeException($"{path}: written by kltree {plan.Program}, but this is {BuildInfo.Version}");
        if (task < 1 || task > plan.Tasks.Length)
            throw new KlTreeException(
                $"expected a task from 1 to {plan.Tasks.Length}, found {task}; check the launcher");

        using var watch = new Timer(_ => ExitIfWithdrawn(path, log), null, BetweenLooks, BetweenLooks);
        var results = new Results(Path.GetDirectoryName(path)!, plan.Fingerprints);
        Stage stage = stages(results).Single(stage => stage.Name == plan.Stage);
        foreach (int job in plan.Tasks[task - 1])
        {
            log.Info($"{stage.Name} job {job} of {plan.Fingerprints[stage.Name].Length}, on {Environment.MachineName}");
            results.Make(stage.Name, job, folder => stage.Run(job, folder));
        }
    }

    private static void ExitIfWithdrawn(string path, Log log)
    {
        if (File.Exists(path))
            return;

        log.Fail(Withdrawn);
        Cleanup.AbortAll();
        Environment.Exit(Failure.Failed);
    }
}
