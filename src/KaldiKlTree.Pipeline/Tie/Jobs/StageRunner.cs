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
    /// <summary>Works out the fingerprints that name a stage's results, once in a run.</summary>
    public void Expect(Stage stage)
    {
        string build = $"{buildId} {WorkFile.Version}";
        if (!results.Fingerprints.ContainsKey(stage.Name))
            results.Expect(stage.Name, [.. stage.Fingerprints().Select(inputs => Fingerprint.Of(build, inputs))]);
    }

    public bool IsComplete(Stage stage) => MissingOf(stage) is [];

    public void Complete(Stage stage)
    {
        int[] jobs = MissingOf(stage);
        int all = results.JobsOf(stage.Name).Count();
        if (jobs.Length < all && stage.JobSize != JobSize.InProcess)
            context.Info($"{stage.Name}: {all - jobs.Length} of {all} jobs are done already");
        if (jobs is [])
            return;

        context.Debug($"{stage.Name}: running {jobs.Length} of {all} jobs");
        var clock = Stopwatch.StartNew();
        TimeSpan cpu = Environment.CpuUsage.TotalTime;
        if (cluster is not null && stage.JobSize != JobSize.InProcess)
        {
            using ProgressScope progress = context.StartProgress(stage.Activity, jobs.Length);
            cluster.Run(stage.Name, jobs, progress);
        }
        else
        {
            RunHere(stage, jobs);
        }

        cpu = Environment.CpuUsage.TotalTime - cpu;
        context.Debug($"{stage.Name} took {clock.Elapsed.TotalSeconds:F2} s, and {cpu.TotalSeconds:F2} s of CPU here");
    }

    private int[] MissingOf(Stage stage)
    {
        Expect(stage);
        return results.Missing(stage.Name);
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
