using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>
/// The threads and memory that this process was given. The runtime follows affinity and the cgroups of CPU and memory
/// by itself; this adds the scheduler's variables and the limits of <c>ulimit</c>.
/// </summary>
/// <param name="scheduler">What the scheduler says.</param>
/// <param name="limits">What the kernel says.</param>
/// <param name="heapRange">The addresses that the runtime reserved for the heap as it started, in bytes.</param>
internal sealed class ResourceLimits(SchedulerVariables scheduler, ProcessLimits limits, long heapRange)
{
    /// <summary>Stacks count against <c>ulimit -v</c> and <c>-d</c>, and the workers' may take a sixteenth.</summary>
    private const long BytesPerThread = 16L * Startup.StackBytes;

    /// <summary>What <c>ulimit -d</c> must leave beside the heap, for static data, stacks and gzip.</summary>
    private const long MinDataBesideHeap = 32 << 20;

    public ProcessLimits Process => limits;

    /// <summary>The limit that leaves the heap least; null if there is none but the machine's or a cgroup's.</summary>
    public MemoryLimit? Memory
    {
        get
        {
            // Slurm hands 'ulimit -m' on from the shell that submitted the job, so its own figure goes first.
            MemoryLimit? granted = scheduler.Memory ?? Named("'ulimit -m'", limits.ResidentBytes);
            MemoryLimit? data = Named("'ulimit -d'", limits.DataBytes);
            data = data?.WithHeapOfAtMost(data.Bytes - MinDataBesideHeap);
            MemoryLimit? addresses = Named("'ulimit -v'", limits.AddressSpaceBytes)?.WithHeapOfAtMost(heapRange);
            return new[] { granted, data, addresses }.OfType<MemoryLimit>().MinBy(limit => limit.HeapBytes);
        }
    }

    public static ResourceLimits OfProcess()
    {
        var scheduler = new SchedulerVariables(Environment.GetEnvironmentVariable, Environment.MachineName);
        var limits = ProcessLimits.Read();
        return new ResourceLimits(scheduler, limits, limits.AddressSpaceBytes is null ? long.MaxValue : HeapRange());
    }

    /// <summary>The threads to work on. No result depends on it, so it is lowered to what the kernel allows.</summary>
    /// <param name="requested">The value of <c>--num-threads</c>, which overrides the scheduler.</param>
    /// <param name="processors">The cores that affinity and cgroups allow.</param>
    public int Threads(int? requested, int processors)
    {
        int wanted = requested ?? Math.Min(processors, scheduler.Cores ?? processors);
        if (wanted == 1)
            return 1;

        long? byMemory = new[] { limits.AddressSpaceBytes, limits.DataBytes }.Min() / BytesPerThread;

        // A worker may run a job that has pipes of its own, with their commands and descriptors.
        const int ThreadsPerWorker = 4, FilesPerWorker = 16;
        ThreadLimit? threadLimit = ThreadLimit.Tightest(limits, ThreadLimit.MinSpare + (wanted * ThreadsPerWorker));
        long? byThreads = (threadLimit?.Spare - ThreadLimit.MinSpare) / ThreadsPerWorker;
        long byFiles = limits.OpenFiles / FilesPerWorker;
        return (int)Math.Clamp(new[] { byMemory, byThreads, byFiles }.Min()!.Value, 1, wanted);
    }

    /// <summary>Makes the runtime collect garbage, and at last fail in good order, short of the limit.</summary>
    public void LimitHeap()
    {
        if (Memory?.HeapBytes is not long heap)
            return;

        GCMemoryInfo now = GC.GetGCMemoryInfo();
        if (heap < now.TotalAvailableMemoryBytes && heap > now.TotalCommittedBytes)
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)heap);
            GC.RefreshMemoryLimit();
        }
    }

    private static MemoryLimit? Named(string name, long? bytes) => bytes is null ? null : new(name, bytes.Value);

    private static long HeapRange() =>
        GC.GetConfigurationVariables().GetValueOrDefault("GCRegionRange") is long bytes and > 0 ? bytes : long.MaxValue;
}
