using System.Globalization;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Launchers;

/// <summary>
/// The cores and memory that a scheduler gave this process. The runtime follows affinity and cgroups by itself; this
/// adds what sites without them go by: the scheduler's variables, and the limit on the data segment.
/// </summary>
/// <param name="Cores">Null if no variable tells.</param>
/// <param name="Bytes">Null if there is no limit.</param>
internal sealed record Grant(int? Cores, long? Bytes)
{
    public static Grant OfProcess() => From(Environment.GetEnvironmentVariable, ProcessLimits.Read());

    /// <param name="variable">The value of an environment variable.</param>
    /// <param name="limits">Those of the process.</param>
    public static Grant From(Func<string, string?> variable, ProcessLimits limits)
    {
        long? cores = Positive(variable("SLURM_CPUS_ON_NODE")) ?? Positive(variable("NSLOTS"));
        long? megabytes = Positive(variable("SLURM_MEM_PER_NODE")) ?? Positive(variable("SLURM_MEM_PER_CPU")) * cores;
        return new Grant((int?)cores, new[] { megabytes << 20, limits.DataBytes }.Min());
    }

    /// <summary>The bytes that the heap may grow to.</summary>
    public static long HeapBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Holds the heap to three quarters of the grant, as the runtime does under a cgroup's limit.</summary>
    public void LimitHeap()
    {
        if (Bytes / 4 * 3 is long heap && heap < HeapBytes && heap > GC.GetGCMemoryInfo().TotalCommittedBytes)
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)heap);
            GC.RefreshMemoryLimit();
        }
    }

    private static long? Positive(string? text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long value) && value > 0 ? value : null;
}
