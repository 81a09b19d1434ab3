using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Cli.Tie.Work;

namespace KaldiKlTree.Cli.Tie.Jobs;

/// <summary>Sees a stage through: finds out which jobs are still to be done, and has them done.</summary>
/// <param name="results">Where results are found and left.</param>
/// <param name="cluster">Null to do all in this process.</param>
/// <param name="threads">The cores of this process.</param>
/// <param name="log">For progress.</param>
internal sealed class Foreman(Results results, Dispatcher? cluster, int threads, Log log)
{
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
        using ProgressBar progress = log.Progress(stage.Activity, jobs.Length);
        if (cluster is not null && stage.Weight != Weight.Slight)
            cluster.Run(stage.Name, jobs, progress);
        else
            RunHere(stage, jobs, progress);
    }

    private int[] MissingOf(Stage stage)
    {
        string[] build = [BuildInfo.Version, $"{WorkFile.Version}"];
        results.Expect(stage.Name, [.. stage.Fingerprints().Select(inputs => Fingerprint.Of([.. build, inputs]))]);
        return results.Missing(stage.Name);
    }

    private void RunHere(Stage stage, int[] jobs, ProgressBar progress)
    {
        if (stage.Weight == Weight.OneCore)
            Parallel.ForEach(jobs, new ParallelOptions { MaxDegreeOfParallelism = threads }, RunOne);
        else
            Array.ForEach(jobs, RunOne);

        void RunOne(int job)
        {
            results.Make(stage.Name, job, folder => stage.Run(job, folder));
            progress.Advance();
        }
    }
}
