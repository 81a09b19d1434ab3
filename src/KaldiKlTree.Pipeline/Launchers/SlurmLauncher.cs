using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>Submits the tasks as one job array, and follows it with <c>squeue</c>.</summary>
/// <param name="options">The user's options for <c>sbatch</c>.</param>
internal sealed class SlurmLauncher(IReadOnlyList<string> options) : ILauncher
{
    private static readonly string Cure = $"{Setting.Slurm.Name} needs Slurm's client programs on PATH";

    private static readonly TimeSpan MinPollInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan MaxPollInterval = TimeSpan.FromSeconds(15);

    /// <summary>
    /// How long <c>squeue</c> may keep failing. A busy or restarting controller does not answer for minutes, while its
    /// jobs keep running.
    /// </summary>
    private static readonly TimeSpan ResponseTimeout = TimeSpan.FromMinutes(15);

    /// <summary>With these, <c>sbatch</c> would not tell the job's number, or not until the job has ended.</summary>
    private static readonly string[] DroppedOptions = ["--quiet", "-Q", "--wait", "-W"];

    public string? Run(TaskArray tasks, RunContext context)
    {
        using var folder = PlainPath.To(tasks.Folder, mayBeRelative: false);
        (SlurmJob job, IDisposable cancelling) = Cleanup.Uninterrupted(() =>
        {
            SlurmJob submitted = Submit(tasks, folder.Name);
            return (submitted, Cleanup.Register(() => Cancel(submitted)));
        });

        using (cancelling)
        {
            context.Info($"{tasks.Name} is Slurm job {job.Id}, an array of {tasks.Count}");
            string? error = WaitFor(job, context.Cancellation);
            if (error is not null || context.Cancellation.IsCancellationRequested)
                Cancel(job);
            context.Cancellation.ThrowIfCancellationRequested();
            return error ?? FirstFailureOf(job);
        }
    }

    private static void Cancel(SlurmJob job) => ExternalProgram.Run(["scancel", .. job.ClusterOption, job.Id], Cure);

    private SlurmJob Submit(TaskArray tasks, string folder)
    {
        string logs = Path.Combine(folder, tasks.LogOf("%a"));

        // The last line of the log is the one that Kaldi's launchers write for utils/summarize_logs.pl.
        string command = $$"""
            start=$(date +%s)
            /bin/sh {{Path.Combine(folder, tasks.Script)}} $SLURM_ARRAY_TASK_ID
            status=$?
            echo "# Accounting: time=$(($(date +%s) - start)) threads=${SLURM_CPUS_ON_NODE:-1}"
            exit $status
            """;

        // If an option is repeated, the last value wins, so the user may rename the job, but not move its logs.
        ProgramResult result = ExternalProgram.Run(
            [
                "sbatch",
                $"--job-name={tasks.Name}",
                // The limits of a login node, or of a small job around this process, are not meant for the tasks.
                "--propagate=NONE",
                .. options.Where(option => !DroppedOptions.Contains(option)),
                "--parsable",
                $"--array=1-{tasks.Count}",
                $"--output={logs}",
                $"--error={logs}",
                $"--wrap={command}",
            ],
            Cure);
        return (result.Succeeded ? SlurmJob.From(result.Output) : null)
            ?? throw new KlTreeException($"no job was submitted; check the options in {Setting.Slurm.Name}. {result}");
    }

    private static string? WaitFor(SlurmJob job, CancellationToken cancellation)
    {
        Stopwatch running = Stopwatch.StartNew(), sinceResponse = Stopwatch.StartNew();
        while (true)
        {
            // The pause grows with the time so far: a short job is noticed soon, and a long one is seldom polled.
            long pause = Math.Clamp(running.Elapsed.Ticks / 10, MinPollInterval.Ticks, MaxPollInterval.Ticks);
            if (cancellation.WaitHandle.WaitOne(TimeSpan.FromTicks(pause)))
                return null;

            ProgramResult queue = Query(job, "--format=%F");
            if (queue.Succeeded && queue.Output.Split('\n', StringSplitOptions.TrimEntries).Contains(job.Id))
                sinceResponse.Restart();
            else if (queue.Succeeded || queue.Error.Contains("Invalid job id", StringComparison.Ordinal))
                return null;
            else if (sinceResponse.Elapsed > ResponseTimeout)
                return queue.ToString();
        }
    }

    /// <summary>How the first task ended that did not complete; null if all did, or Slurm has forgotten them.</summary>
    private static string? FirstFailureOf(SlurmJob job) =>
        Query(job, "--states=all", "--array", "--format=%i %T").Output.Split('\n')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(fields => fields is [_, not "COMPLETED"])
            .Where(fields => fields[0].StartsWith(job.Id, StringComparison.Ordinal))
            .Select(fields => $"Slurm job {fields[0]} ended as {fields[1]}")
            .FirstOrDefault();

    private static ProgramResult Query(SlurmJob job, params string[] options) =>
        ExternalProgram.Run(["squeue", .. job.ClusterOption, $"--jobs={job.Id}", "--noheader", .. options], Cure);

    private sealed record SlurmJob(string Id, string[] ClusterOption)
    {
        /// <summary>
        /// Reads <c>id</c> or <c>id;cluster</c>, from the last line, since a site's wrapper may print other lines
        /// first.
        /// </summary>
        public static SlurmJob? From(string answer) =>
            answer.TrimEnd().Split('\n')[^1].Split(';') is [[_, ..] id, .. var cluster] && id.All(char.IsAsciiDigit)
                ? new SlurmJob(id, [.. cluster.Select(name => $"--clusters={name}")])
                : null;
    }
}
