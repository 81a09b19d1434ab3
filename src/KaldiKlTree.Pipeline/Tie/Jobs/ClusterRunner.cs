using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Launchers;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Jobs;

/// <summary>How jobs leave this process.</summary>
/// <param name="Launcher">What starts the tasks.</param>
/// <param name="MaxTasks">The size of the largest array. Beyond it, a task does several jobs in turn.</param>
/// <param name="TaskCommand">The words that carry out a plan, given its path, but for the task's number.</param>
internal sealed record Cluster(ILauncher Launcher, int MaxTasks, Func<string, IEnumerable<string>> TaskCommand);

/// <summary>
/// Runs jobs through a launcher, and judges them by their results. The launcher sees only a script and a number: all
/// the user's paths and commands stand in the script, quoted.
/// </summary>
internal sealed class ClusterRunner(
    Cluster cluster, WorkDirectory work, ResultStore results, RunContext context)
{
    private const int MaxJobsInMessage = 10;

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    private string OutputDirectory => Path.GetDirectoryName(work.Root)!;

    /// <exception cref="KlTreeException">Some job has left no result.</exception>
    public void Run(string stage, int[] jobs, ProgressScope progress)
    {
        int count = Math.Min(jobs.Length, cluster.MaxTasks);
        int[][] tasks =
            [.. jobs.Index().GroupBy(job => job.Index % count, job => job.Item).Select(task => task.ToArray())];
        TaskArray array = Prepare(new TaskPlan(Build.Id, stage, tasks, results.Fingerprints));

        string? complaint;
        using (new Timer(_ => progress.Report(jobs.Count(HasFolder)), null, PollInterval, PollInterval))
            complaint = cluster.Launcher.Run(array, context);

        if (FindFailed(stage) is [int first, ..] failed)
        {
            string logFile = LogOf(array, 1 + Array.FindIndex(tasks, task => task.Contains(first)));
            throw new KlTreeException(Describe(stage, failed, logFile, complaint));
        }

        if (complaint is not null)
            context.Warn($"all results of the stage '{stage}' are whole, although {complaint}");

        bool HasFolder(int job) => Directory.Exists(results.FolderOf(stage, job));
    }

    private TaskArray Prepare(TaskPlan plan)
    {
        string planFile = Path.Combine(work.RunFolder, $"{plan.Stage}.json");
        string script = Path.Combine(work.RunFolder, $"{plan.Stage}.sh");
        WorkFile.Write(planFile, plan);
        Files.WriteText(script, text => text.Write(
            $"""
            cd {ShellWords.Join([Environment.CurrentDirectory])} || exit
            exec {ShellWords.Join(cluster.TaskCommand(planFile))} "$1"

            """));

        // Logs are numbered by task. If those numbers are not the jobs', "task" goes into their names.
        bool tasksAreJobs = plan.Tasks.Index().All(task => task.Item is [int job] && job == task.Index + 1);
        var array = new TaskArray(
            $"kltree-{plan.Stage}",
            plan.Tasks.Length,
            OutputDirectory,
            Path.GetRelativePath(OutputDirectory, script),
            Path.Combine("log", tasksAreJobs ? plan.Stage : $"{plan.Stage}.task"));
        OutputFolder.Create(Path.Combine(OutputDirectory, "log"));
        for (int task = 1; task <= array.Count; task++)
            File.Delete(LogOf(array, task));
        return array;
    }

    private string LogOf(TaskArray array, int task) => Path.Combine(OutputDirectory, array.LogOf($"{task}"));

    private int[] FindFailed(string stage)
    {
        if (results.Missing(stage) is [])
            return [];

        // NFS may not yet show what other machines have written. A change of our own makes it look again.
        Thread.Sleep(PollInterval / 2);
        string probe = Path.Combine(results.FolderOf(stage), "probe");
        IoErrors.Ignore(() => Directory.CreateDirectory(probe).Delete());
        return results.Missing(stage);
    }

    private string Describe(string stage, int[] failed, string logFile, string? complaint)
    {
        string others = failed.Length == 1 ? ""
            : $", as did {string.Join(", ", failed.Skip(1).Take(MaxJobsInMessage))}"
            + (failed.Length > MaxJobsInMessage + 1 ? " and more" : "");
        string evidence = LogTail.OfFile(logFile, $"Its log, {logFile}, ends:") is [_, ..] tail
            ? tail
            : $"It wrote nothing to {logFile}, and {complaint ?? "the launcher reported no error"}";
        string result = results.FolderOf(stage, failed[0]);
        string damage = Directory.Exists(result) ? $" (a file in {result} is cut off or changed)" : "";
        return $"{stage} job {failed[0]} of {results.JobsOf(stage).Count()} failed{damage}{others}; once the cause is "
            + $"removed, the same command redoes only what is missing. {evidence}";
    }
}
