using System.Diagnostics;
using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Launchers;

/// <summary>Submits the tasks as one job array, and follows it with <c>squeue</c>.</summary>
/// <param name="options">The user's options for <c>sbatch</c>.</param>
/// <param name="log">Hears the id of each array.</param>
internal sealed class SlurmLauncher(IReadOnlyList<string> options, Log log) : ILauncher
{
    private const string Cure = "--slurm needs Slurm's client programs on PATH";

    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(15);

    /// <summary>A busy or restarting controller does not answer for minutes, while its jobs run on.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(15);

    public string? Run(TaskArray tasks)
    {
        using var folder = PlainPath.To(tasks.Folder, mayBeRelative: false);
        (SlurmJob job, IDisposable cancelling) = Cleanup.Uninterrupted(() =>
        {
            SlurmJob submitted = Submit(tasks, folder.Name);
            return (submitted, Cleanup.Register(() => Cancel(submitted)));
        });

        using (cancelling)
        {
            log.Info($"{tasks.Name} is Slurm job {job.Id}, an array of {tasks.Count}");
            string? complaint = Follow(job);
            if (complaint is not null)
                Cancel(job);
            return complaint;
        }
    }

    private static void Cancel(SlurmJob job) => ExternalProgram.Run(["scancel", .. job.ClusterOption, job.Id], Cure);

    private SlurmJob Submit(TaskArray tasks, string folder)
    {
        string logs = Path.Combine(folder, tasks.LogOf("%a"));

        // Of two values of an option, the later holds: the user may rename the job, but not move its logs.
        ProgramResult result = ExternalProgram.Run(
            [
                "sbatch",
                $"--job-name={tasks.Name}",
                .. options,
                "--parsable",
                $"--array=1-{tasks.Count}",
                $"--output={logs}",
                $"--error={logs}",
                $"--wrap=exec /bin/sh {Path.Combine(folder, tasks.Script)} $SLURM_ARRAY_TASK_ID",
            ],
            Cure);
        return (result.Succeeded ? SlurmJob.From(result.Output) : null)
            ?? throw new KlTreeException($"no job was submitted; check the options in --slurm. {result}");
    }

    private static string? Follow(SlurmJob job)
    {
        Stopwatch running = Stopwatch.StartNew(), silence = Stopwatch.StartNew();
        while (true)
        {
            // Asking at a tenth of the time so far delays a short job little and troubles the controller little.
            Thread.Sleep(
                TimeSpan.FromTicks(Math.Clamp(running.Elapsed.Ticks / 10, ShortestPause.Ticks, LongestPause.Ticks)));

            ProgramResult queue = ExternalProgram.Run(
                ["squeue", .. job.ClusterOption, $"--jobs={job.Id}", "--noheader", "--format=%F"], Cure);
            if (queue.Succeeded && queue.Output.Split('\n', StringSplitOptions.TrimEntries).Contains(job.Id))
                silence.Restart();
            else if (queue.Succeeded || queue.Error.Contains("Invalid job id", StringComparison.Ordinal))
                return null;
            else if (silence.Elapsed > LongestSilence)
                return queue.ToString();
        }
    }

    private sealed record SlurmJob(string Id, string[] ClusterOption)
    {
        /// <summary>Reads <c>id</c> or <c>id;cluster</c>, which a site's wrapper may have put remarks before.</summary>
        public static SlurmJob? From(string answer) =>
            answer.TrimEnd().Split('\n')[^1].Split(';') is [[_, ..] id, .. var cluster] && id.All(char.IsAsciiDigit)
                ? new SlurmJob(id, [.. cluster.Select(name => $"--clusters={name}")])
                : null;
    }
}
