using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Launchers;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Jobs;

/// <summary>How jobs leave this process.</summary>
/// <param name="Launcher">What starts the tasks.</param>
/// <param name="MaxTasks">The size of the largest array. Beyond it, a task does several jobs in turn.</param>
/// <param name="TaskCommand">The words that carry out a plan, given its path, but for the task's number.</param>
/// <param name="Variable">Gives the value of an environment variable of this process.</param>
internal sealed record Cluster(
    ILauncher Launcher, int MaxTasks, Func<string, IEnumerable<string>> TaskCommand, Func<string, string?> Variable);

/// <summary>
/// Runs jobs through a launcher, and judges them by their results. The launcher sees only a script and a number: all
/// the user's paths and commands stand in the script, quoted.
/// </summary>
internal sealed class ClusterRunner(
    Cluster cluster, WorkDirectory work, ResultStore results, FileWait wait, RunContext context)
{
    private const int MaxJobsInMessage = 10;

    /// <summary>The launches for a script that is late are spread evenly over the time that it may take.</summary>
    private const int MaxRelaunches = 12;

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    private readonly HashSet<string> _launched = [];

    private string OutputDirectory => Path.GetDirectoryName(work.Root)!;

    /// <exception cref="KlTreeException">Some job has left no result.</exception>
    public void Run(string stage, int[] jobs, ProgressScope progress)
    {
        Launch launch = Prepare(stage, jobs);
        string? complaint;
        using (new Timer(_ => progress.Report(results.CountListed(stage, jobs)), null, PollInterval, PollInterval))
            complaint = Start(launch, jobs);

        if (FindFailed(launch, jobs, complaint) is [_, ..] failed)
            throw new KlTreeException(Describe(launch, failed, complaint));
        if (complaint is not null)
            context.Warn($"all results of the stage '{stage}' are whole, although {complaint}");
    }

    private Launch Prepare(string stage, int[] jobs)
    {
        int count = Math.Min(jobs.Length, cluster.MaxTasks);
        int[][] tasks =
            [.. jobs.Index().GroupBy(job => job.Index % count, job => job.Item).Select(task => task.ToArray())];

        // A later wave of a stage must not find the script, the statuses or the logs of an earlier one.
        string name = _launched.Add(stage) ? stage : $"{stage}-from-{jobs[0]}";
        var script = new TaskScript(work.RunFolder, name);
        OutputFolder.Create(results.FolderOf(stage));
        WorkFile.Write(script.PlanFile, new TaskPlan(Build.Id, stage, tasks, results.Fingerprints));
        script.Write(cluster, wait.Limit);

        // Logs are numbered by task. If those numbers are not the jobs', "task" goes into their names.
        bool tasksAreJobs = tasks.Index().All(task => task.Item is [int job] && job == task.Index + 1);
        var array = new TaskArray(
            $"kltree-{stage}",
            count,
            OutputDirectory,
            Path.GetRelativePath(OutputDirectory, script.FileName),
            Path.Combine("log", tasksAreJobs ? name : $"{name}.task"));
        OutputFolder.Create(Path.Combine(OutputDirectory, "log"));
        var launch = new Launch(stage, tasks, script, array);
        foreach (int job in jobs)
            File.Delete(launch.LogOf(job));
        return launch;
    }

    /// <summary>Runs the launcher, and again for as long as some node does not see the script yet.</summary>
    private string? Start(Launch launch, int[] jobs)
    {
        var clock = Stopwatch.StartNew();
        while (true)
        {
            bool isLastTry = clock.Elapsed >= wait.Limit;
            string? complaint = cluster.Launcher.Run(launch.Array, context);
            if (isLastTry || !results.Missing(launch.Stage, jobs).Any(launch.LackedScript))
                return complaint;

            context.Info($"A node does not see {launch.Script.FileName} yet, so the tasks will be launched again.");
            wait.Pause(wait.Limit / MaxRelaunches);
        }
    }

    /// <summary>Waits for the results, unless it is clear that one of them will never come.</summary>
    private int[] FindFailed(Launch launch, int[] jobs, string? complaint)
    {
        string[] folders = [results.FolderOf(launch.Stage), work.RunFolder];
        Array.ForEach(folders, FileWait.Refresh);

        int[] missing = jobs, failed = [];
        wait.Until(IsSettled, $"the results of the stage '{launch.Stage}' to appear in {folders[0]}", folders);
        return failed is [] ? missing : failed;

        bool IsSettled()
        {
            missing = results.Missing(launch.Stage, missing);
            failed = Array.FindAll(missing, HasFailed);
            return missing is [] || failed is not [];
        }

        // Where a task has left no status, the launcher's word is all that there is.
        bool HasFailed(int job) => launch.StatusOf(job) is int status ? status != 0 : complaint is not null;
    }

    private string Describe(Launch launch, int[] failed, string? complaint)
    {
        int first = failed[0];
        string others = failed.Length == 1 ? ""
            : $", as did {string.Join(", ", failed.Skip(1).Take(MaxJobsInMessage))}"
            + (failed.Length > MaxJobsInMessage + 1 ? " and more" : "");
        string logFile = launch.LogOf(first);
        string evidence = LogTail.OfFile(logFile, $"Its log, {logFile}, ends:") is [_, ..] tail
            ? tail
            : $"It wrote nothing to {logFile}, and {complaint ?? "the launcher reported no error"}";
        string cause = CauseOf(launch, first, complaint) is { } known ? $" ({known})" : "";
        return $"{launch.Stage} job {first} of {results.JobsOf(launch.Stage).Count()} failed{cause}{others}; once the "
            + $"cause is removed, the same command redoes only what is missing. {evidence}";
    }

    /// <summary>What is known of a failure that the job's own log cannot tell.</summary>
    private string? CauseOf(Launch launch, int job, string? complaint)
    {
        const int Killed = 128 + 9;
        string result = results.FolderOf(launch.Stage, job);
        if (Directory.Exists(result))
            return $"a file in {result} is cut off or changed";

        return (launch.StatusOf(job), complaint) switch
        {
            (Killed, _) => "it was ended by SIGKILL, which most often means that it needs more memory",
            (0, _) or (null, null) =>
                $"{result} has not appeared within {wait.Limit.TotalSeconds:0} s; if the file system is that slow, "
                + $"raise {Setting.FileWait.Name}",
            _ => null,
        };
    }

    /// <summary>The tasks of one stage, each with its jobs.</summary>
    private sealed record Launch(string Stage, int[][] Tasks, TaskScript Script, TaskArray Array)
    {
        private readonly Dictionary<int, int> _taskOf =
            Tasks.SelectMany((jobs, index) => jobs.Select(job => (job, index + 1))).ToDictionary();

        public string LogOf(int job) => Path.Combine(Array.Folder, Array.LogOf($"{_taskOf[job]}"));

        public int? StatusOf(int job) => Script.StatusOf(_taskOf[job]);

        public bool LackedScript(int job) => Script.WasNotFoundBy(_taskOf[job], LogOf(job));
    }
}
