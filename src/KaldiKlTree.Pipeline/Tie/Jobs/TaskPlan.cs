using KaldiKlTree.Core;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Jobs;

/// <summary>
/// What the tasks of one launch are to do. The file lies in the folder of its run, and removing it cancels the tasks.
/// That works through any launcher, and even after the process that launched them has been killed.
/// </summary>
/// <param name="Program">The <see cref="Build.Id"/> of the program that wrote it.</param>
/// <param name="Stage">The stage's name.</param>
/// <param name="Tasks">The jobs of each task.</param>
/// <param name="Fingerprints">The <see cref="ResultStore.Fingerprints"/> of the run.</param>
internal sealed record TaskPlan(string Program, string Stage, int[][] Tasks, Dictionary<string, string[]> Fingerprints)
{
    private const string Withdrawn = "the run that launched this task has been stopped, or replaced by a later one";

    /// <summary>A shared file system may fail one look at a file that is there.</summary>
    private const int MissesOfWithdrawal = 3;

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    /// <summary>Does the jobs of one task in this process.</summary>
    /// <param name="path">The plan's file.</param>
    /// <param name="task">The task's number, from 1.</param>
    /// <param name="onWithdrawn">Called with the reason, on another thread, if the plan is removed meanwhile.</param>
    /// <param name="newStage">Makes the stage of some name, for the results of the run.</param>
    /// <param name="wait">How late the results of earlier stages may appear on this machine.</param>
    /// <param name="context">The caller.</param>
    public static void RunTask(
        string path,
        int task,
        Action<string> onWithdrawn,
        Func<ResultStore, string, Stage> newStage,
        FileWait wait,
        RunContext context)
    {
        TaskPlan plan = WorkFile.TryRead<TaskPlan>(path) ?? throw new KlTreeException(
            $"{path}: no plan here; either {Withdrawn}, or this machine does not see the output directory");
        if (plan.Program != Build.Id)
        {
            throw new KlTreeException(
                $"{path}: written by another build of kltree; it was replaced during the run, or differs from node "
                + "to node, so install one build everywhere and run the command again");
        }

        if (task < 1 || task > plan.Tasks.Length)
        {
            throw new KlTreeException(
                $"expected a task from 1 to {plan.Tasks.Length}, found {task}; check the launcher");
        }

        int misses = 0;
        using var watch = new Timer(CheckPlan, state: null, PollInterval, PollInterval);
        var results = new ResultStore(Path.GetDirectoryName(path)!, plan.Fingerprints) { MayBeLate = true };
        Stage stage = newStage(results, plan.Stage);
        int jobCount = plan.Fingerprints[stage.Name].Length;
        HashSet<(string Stage, int Job)> awaited = [];
        foreach (int job in plan.Tasks[task - 1])
        {
            context.Info($"{stage.Name} job {job} of {jobCount}, on {Environment.MachineName}");
            if (results.Missing(stage.Name, [job]) is [])
                context.Info("An earlier attempt has done it.");
            else
                RunJob(job);
        }

        // A job that asks for a file which this machine does not see yet waits for it, and starts again. Checking
        // beforehand would have every task look at every file of every stage.
        void RunJob(int job)
        {
            try
            {
                results.Make(plan.Stage, job, folder => stage.Run(job, folder));
            }
            catch (LateResultException late) when (awaited.Add((late.Stage, late.Job)))
            {
                string what = $"the results of the stage '{late.Stage}' to appear on this machine";
                bool HasAppeared() => results.Missing(late.Stage, [late.Job]) is [];
                if (!wait.Until(HasAppeared, what, results.FolderOf(late.Stage)))
                    throw;

                // A stage remembers what it has read, and its failure to do so.
                stage = newStage(results, plan.Stage);
                RunJob(job);
            }
        }

        void CheckPlan(object? _)
        {
            misses = File.Exists(path) ? 0 : misses + 1;
            if (misses >= MissesOfWithdrawal)
                onWithdrawn(Withdrawn);
        }
    }
}
