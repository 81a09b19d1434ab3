using System.ComponentModel;
using System.Runtime.CompilerServices;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>Names the limit that a failed run met, and the value to raise it to.</summary>
internal static class LimitMessages
{
    /// <summary>EMFILE.</summary>
    private const int TooManyOpenFiles = 24;

    /// <summary>The other builds keep two files open for each assembly that they load.</summary>
    private static int MinOpenFiles => RuntimeFeature.IsDynamicCodeSupported ? 256 : 32;

    /// <param name="error">It may know how much was needed.</param>
    /// <param name="limit">The least that the runtime does not find by itself, if any.</param>
    /// <param name="heapBytes">The limit that the heap had.</param>
    public static string OutOfMemory(OutOfMemoryException error, MemoryLimit? limit, long heapBytes)
    {
        // The runtime rounds the limit that it is given.
        const long Rounding = 1 << 20;
        if (limit is null || limit.HeapBytes > heapBytes + Rounding)
            limit = OfRuntime(heapBytes);

        // A table needs about a quarter as much again for its contexts, its buffers and the search.
        long tableBytes = error is TableTooLargeException table ? table.Bytes : 0;
        long needed = limit.BytesFor(tableBytes + (tableBytes / 4));
        string amount = needed > limit.Bytes
            ? $"about {Megabytes(needed)}, for statistics of {Megabytes(tableBytes)}"
            : $"try {Megabytes(2 * limit.Bytes)}";
        return $"out of memory, with {Megabytes(limit.HeapBytes)} to use of the {Megabytes(limit.Bytes)} that "
            + $"{limit.Name} allows; give the job more memory ({amount}), or divide it with 'kltree tie --shards=N'";
    }

    /// <summary>Null unless a limit on threads is too small for a run.</summary>
    public static string? TooFewThreads(ProcessLimits limits) =>
        ThreadLimit.Tightest(limits, ThreadLimit.MinSpare) is { } limit
            ? $"{limit.Name} allows {limit.Allowed} processes and threads, of which {limit.Running} are running; "
                + $"raise it to at least {limit.Running + ThreadLimit.MinSpare}"
            : null;

    /// <summary>Null unless the limit on open files was met, or is too small for a run.</summary>
    public static string? TooFewFiles(Exception error, ProcessLimits limits) =>
        limits.OpenFiles < MinOpenFiles || IsTooManyOpenFiles(error) ? RaiseOpenFiles(limits.OpenFiles) : null;

    public static string RaiseOpenFiles(int allowed) =>
        $"'ulimit -n' allows {allowed} open files; raise it to at least {Math.Max(MinOpenFiles, 2L * allowed)}";

    private static bool IsTooManyOpenFiles(Exception? error) =>
        error is IOException { HResult: TooManyOpenFiles } or Win32Exception { NativeErrorCode: TooManyOpenFiles }
        || (error is not null && IsTooManyOpenFiles(error.InnerException));

    /// <summary>The runtime sets a limit of its own in a cgroup, or if a variable tells it to.</summary>
    private static MemoryLimit OfRuntime(long heapBytes)
    {
        foreach (string variable in (string[])["DOTNET_GCHeapHardLimit", "DOTNET_GCHeapHardLimitPercent"])
        {
            if (Environment.GetEnvironmentVariable(variable) is not null)
                return new(variable, heapBytes) { HeapBytes = heapBytes };
        }

        return GC.GetConfigurationVariables().GetValueOrDefault("GCHeapHardLimit") is > 0L
            ? new("the job's cgroup", heapBytes / 3 * 4) { HeapBytes = heapBytes }
            : new("this machine", heapBytes) { HeapBytes = heapBytes };
    }

    private static string Megabytes(long bytes) => $"{Math.Round(bytes / (double)(1 << 20)):N0} MB";
}
