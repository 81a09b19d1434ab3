using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Jobs;

/// <summary>Runs those jobs of a stage whose results are missing, here or on a cluster.</summary>
/// <param name="results">Where results are found and left.</param>
/// <param name="cluster">Null to do all in this process.</param>
/// <param name="buildId">It enters every fingerprint, so that the work of another build is done again.</param>
/// <param name="context">The caller.</param>
internal sealed class StageRunner(ResultStore results, ClusterRunner? cluster, string buildId, RunContext context)
{
    public bool HasCluster => cluster is not null;

    /// <summary>Works out the fingerprints that name a stage's results, once in a run.</summary>
    public void Expect(Stage stage)
    {
        string build = $"{buildId} {WorkFile.Version}";
        if (!results.Fingerprints.ContainsKey(stage.Name))
            results.Expect(stage.Name, [.. stage.Fingerprints().Select(inputs => Fingerprint.Of(build, inputs))]);
    }

    public bool IsComplete(Stage stage)
    {
        Expect(stage);
        return results.Missing(stage.Name) is [];
    }

    /// <summary>Runs the missing jobs of a stage, or those among some of its jobs.</summary>
    public void Complete(Stage stage, IEnumerable<int>? among = null)
    {
        Expect(stage);
        int[] all = [.. among ?? results.JobsOf(stage.Name)];
        int[] jobs = results.Missing(stage.Name, all);
        if (jobs.Length < all.Length && stage.JobSize != JobSize.InProcess)
            context.Info($"{stage.Name}: {all.Length - jobs.Length} of {all.Length} jobs are done already");
        if (jobs is [])
            return;

        Measure(stage.Name, jobs.Length, () =>
        {
            if (cluster is not null && stage.JobSize != JobSize.InProcess)
            {
                using ProgressScope progress = context.StartProgress(stage.Activity, jobs.Length);
                cluster.Run(stage.Name, jobs, progress);
            }
            else
            {
                RunHere(stage, jobs);
            }
        });
    }

    /// <summary>Logs the start and the duration of some jobs of a stage.</summary>
    public void Measure(string stage, int jobs, Action run)
    {
        context.Debug($"{stage}: running {jobs} of {results.JobsOf(stage).Count()} jobs");
        var clock = Stopwatch.StartNew();
        TimeSpan cpu = Environment.CpuUsage.TotalTime;
        run();
        cpu = Environment.CpuUsage.TotalTime - cpu;
        context.Debug($"{stage} took {clock.Elapsed.TotalSeconds:F2} s, and {cpu.TotalSeconds:F2} s of CPU here");
    }

    private void RunHere(Stage stage, int[] jobs)
    {
        using ProgressScope? progress = stage.ShowsProgress ? null : context.StartProgress(stage.Activity, jobs.Length);
        ParallelOptions parallel = context.Parallel;
        if (stage.JobSize != JobSize.OneCore)
            parallel.MaxDegreeOfParallelism = 1;
        Workers.For(jobs.Length, parallel, i =>
        {
            results.Make(stage.Name, jobs[i], folder => stage.Run(jobs[i], folder));
            progress?.Advance();
        });
    }
}
