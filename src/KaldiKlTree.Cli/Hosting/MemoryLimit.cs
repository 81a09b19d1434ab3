namespace KaldiKlTree.Cli.Hosting;

/// <summary>A limit on memory.</summary>
/// <param name="Name">How the user knows it, such as <c>'ulimit -v'</c>.</param>
/// <param name="Bytes">What it allows the whole process.</param>
internal sealed record MemoryLimit(string Name, long Bytes)
{
    /// <summary>Three quarters, as the runtime takes under a cgroup's limit. The rest is for code and stacks.</summary>
    public long HeapBytes { get; init; } = Bytes / 4 * 3;

    public MemoryLimit WithHeapOfAtMost(long bytes) => this with { HeapBytes = Math.Min(HeapBytes, bytes) };

    /// <summary>The limit under which the heap would have the given size.</summary>
    public long BytesFor(long heapBytes) => (long)Math.Ceiling((double)heapBytes / HeapBytes * Bytes);
}
