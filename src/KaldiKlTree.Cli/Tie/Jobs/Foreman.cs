using System.Diagnostics;
using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core;

namespace KaldiKlTree.Cli.Tie.Jobs;

/// <summary>Sees a stage through: finds out which jobs are still to be done, and has them done.</summary>
/// <param name="results">Where results are found and left.</param>
/// <param name="cluster">Null to do all in this process.</param>
/// <param name="threads">The cores of this process.</param>
/// <param name="log">For progress.</param>
internal sealed class Foreman(Results results, Dispatcher? cluster, int threads, Log log)
{
    /// <summary>Settles the names of a stage's results, once in a run.</summary>
    public void Expect(Stage stage)
    {
        string build = $"{BuildInfo.Version} {WorkFile.Version}";
        if (!results.Fingerprints.ContainsKey(stage.Name))
            results.Expect(stage.Name, [.. stage.Fingerprints().Select(inputs => Fingerprint.Of(build, inputs))]);
    }

    public bool IsComplete(Stage stage) => MissingOf(stage) is [];

    public void Complete(Stage stage)
    {
        int[] jobs = MissingOf(stage);
        int all = results.JobsOf(stage.Name).Count();
        if (jobs.Length < all && stage.Weight != Weight.Slight)
            log.Info($"{stage.Name}: {all - jobs.Length} of {all} jobs are done already");
        if (jobs is [])
            return;

        log.Detail($"{stage.Name}: running {jobs.Length} of {all} jobs");
        (Stopwatch clock, TimeSpan cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        if (cluster is not null && stage.Weight != Weight.Slight)
        {
            using ProgressBar progress = log.Progress(stage.Activity, jobs.Length);
            cluster.Run(stage.Name, jobs, progress);
        }
        else
        {
            RunHere(stage, jobs);
        }

        cpu = Environment.CpuUsage.TotalTime - cpu;
        log.Detail($"{stage.Name} took {clock.Elapsed.TotalSeconds:F2} s, and {cpu.TotalSeconds:F2} s of CPU here");
    }

    private int[] MissingOf(Stage stage)
    {
        Expect(stage);
        return results.Missing(stage.Name);
    }

    private void RunHere(Stage stage, int[] jobs)
    {
        using ProgressBar? progress = stage.ShowsProgress ? null : log.Progress(stage.Activity, jobs.Length);
        int atOnce = stage.Weight == Weight.OneCore ? threads : 1;
        Workers.For(jobs.Length, new ParallelOptions { MaxDegreeOfParallelism = atOnce }, i =>
        {
            results.Make(stage.Name, jobs[i], folder => stage.Run(jobs[i], folder));
            progress?.Advance();
        });
    }
}
