using System.Globalization;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>What Slurm, Grid Engine, Torque, PBS and LSF tell a job about its share of this node.</summary>
/// <param name="variable">Gives the value of an environment variable.</param>
/// <param name="host">The name of this node.</param>
internal sealed class SchedulerVariables(Func<string, string?> variable, string host)
{
    /// <summary>Null if no scheduler gives the number.</summary>
    public int? Cores => SlurmCores ?? Number("NSLOTS") ?? PbsCores ?? LsfCores;

    /// <summary>Only Slurm has variables for it. The others set limits on the process, or a cgroup.</summary>
    public MemoryLimit? Memory
    {
        get
        {
            long? forNode = Number("SLURM_MEM_PER_NODE");
            long? forCpus = (long?)Number("SLURM_MEM_PER_CPU") * Number("SLURM_CPUS_ON_NODE");

            // A job has only one of the two, but may inherit the other from the job that submitted it. Going by the
            // larger never refuses work that the job has room for.
            return new[] { forNode, forCpus }.Max() is long megabytes
                ? new MemoryLimit(megabytes == forNode ? "Slurm's --mem" : "Slurm's --mem-per-cpu", megabytes << 20)
                : null;
        }
    }

    /// <summary>The tasks that one <c>srun</c> starts share the job's cores.</summary>
    private int? SlurmCores => Number("SLURM_STEP_NUM_TASKS") > 1
        ? Number("SLURM_CPUS_PER_TASK") ?? 1
        : Number("SLURM_CPUS_ON_NODE");

    /// <summary>Torque's variable, or that of PBS, whose name is too common to trust outside a job.</summary>
    private int? PbsCores => Number("PBS_NUM_PPN") ?? (variable("PBS_JOBID") is null ? null : Number("NCPUS"));

    /// <summary>LSF lists hosts and their slots, as in <c>node1 4 node2 2</c>. The job starts on the first.</summary>
    private int? LsfCores
    {
        get
        {
            string[][] hosts =
                [.. LineReader.Split(variable("LSB_MCPU_HOSTS") ?? "").Chunk(2).Where(pair => pair.Length == 2)];
            string[]? here = Array.Find(hosts, pair => ShortName(pair[0]) == ShortName(host)) ?? hosts.FirstOrDefault();
            return Positive(here?[1]) ?? Number("LSB_DJOB_NUMPROC");
        }
    }

    private static string ShortName(string host) => host.Split('.')[0];

    private static int? Positive(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value > 0 ? value : null;

    private int? Number(string name) => Positive(variable(name));
}
