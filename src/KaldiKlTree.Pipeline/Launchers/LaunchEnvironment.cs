namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>The environment variables that must not reach a launcher, or the jobs that it submits.</summary>
internal static class LaunchEnvironment
{
    /// <summary>
    /// What a scheduler has granted the job in which this process runs. A new job inherits those that its own
    /// scheduler does not set, and would take them for its own share.
    /// </summary>
    private static readonly string[] Grants =
    [
        "SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_MEM_PER_GPU", "SLURM_CPUS_ON_NODE", "SLURM_STEP_NUM_TASKS",
        "NSLOTS", "NCPUS", "PBS_NUM_PPN", "LSB_MCPU_HOSTS", "LSB_DJOB_NUMPROC",
    ];

    /// <summary>The number of the current job under Slurm, Grid Engine, PBS and LSF.</summary>
    private static readonly string[] JobIds = ["SLURM_JOB_ID", "JOB_ID", "PBS_JOBID", "LSB_JOBID"];

    /// <summary>
    /// Defaults of <c>sbatch</c> that change how a job is started and followed. The others, such as the account and the
    /// partition, say what to ask for, and are the user's to set.
    /// </summary>
    private static readonly string[] SubmissionDefaults =
        ["SBATCH_WAIT", "SBATCH_ARRAY_INX", "SBATCH_INPUT", "SBATCH_OUTPUT", "SBATCH_ERROR"];

    public static bool IsWithheld(string name) =>
        Grants.Contains(name)
        || SubmissionDefaults.Contains(name)
        // These are filters: with one of them, squeue may hide a job that still runs, and scancel may spare it.
        || name.StartsWith("SQUEUE_", StringComparison.Ordinal)
        || name.StartsWith("SCANCEL_", StringComparison.Ordinal);

    /// <summary>
    /// Shell code that gives the grants back to a task which turns out to run within this process's own job, as those
    /// of <c>run.pl</c> do. It is empty if there are none.
    /// </summary>
    /// <param name="variable">Gives the value of a variable of this process.</param>
    public static string RestoreGrants(Func<string, string?> variable)
    {
        string[] assignments = [.. from name in Grants where variable(name) != null select $"{name}={variable(name)}"];
        if (assignments is [])
            return "";

        string taskJob = string.Join(':', JobIds.Select(name => $"${name}"));
        string ownJob = ShellWords.Quote(string.Join(':', JobIds.Select(variable)));
        string taskGrants = string.Concat(Grants.Select(name => $"${name}"));
        return $"""[ "{taskJob}" = {ownJob} ] && [ -z "{taskGrants}" ] && export {ShellWords.Join(assignments)}""";
    }
}
