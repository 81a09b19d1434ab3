using System.Globalization;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>
/// The cores and memory that a scheduler gave this process. The runtime follows affinity and cgroups by itself; this
/// adds the limits that sites without those use: the scheduler's variables, and the limit on the data segment.
/// </summary>
/// <param name="Cores">Null if no environment variable gives the number.</param>
/// <param name="Bytes">Null if there is no limit.</param>
internal sealed record ResourceLimits(int? Cores, long? Bytes)
{
    public static ResourceLimits OfProcess() => From(Environment.GetEnvironmentVariable, ProcessLimits.Read());

    /// <param name="variable">The value of an environment variable.</param>
    /// <param name="limits">Those of the process.</param>
    public static ResourceLimits From(Func<string, string?> variable, ProcessLimits limits)
    {
        int? cores = CoresFrom(variable);
        long? megabytes = Positive(variable("SLURM_MEM_PER_NODE")) ?? Positive(variable("SLURM_MEM_PER_CPU")) * cores;
        return new ResourceLimits(cores, new[] { megabytes << 20, limits.DataBytes }.Min());
    }

    /// <summary>The cores that the process may use, for a call without <c>--num-threads</c>.</summary>
    public static int DefaultThreads() =>
        Math.Min(Environment.ProcessorCount, CoresFrom(Environment.GetEnvironmentVariable) ?? int.MaxValue);

    /// <summary>Holds the heap to three quarters of the memory, as the runtime does under a cgroup's limit.</summary>
    public void LimitHeap()
    {
        GCMemoryInfo now = GC.GetGCMemoryInfo();
        if (Bytes / 4 * 3 is long heap && heap < now.TotalAvailableMemoryBytes && heap > now.TotalCommittedBytes)
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)heap);
            GC.RefreshMemoryLimit();
        }
    }

    private static int? CoresFrom(Func<string, string?> variable) =>
        (Positive(variable("SLURM_CPUS_ON_NODE")) ?? Positive(variable("NSLOTS"))) is long cores
            ? int.CreateSaturating(cores)
            : null;

    private static long? Positive(string? text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long value) && value > 0 ? value : null;
}
