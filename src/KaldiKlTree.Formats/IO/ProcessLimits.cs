using System.Globalization;

namespace KaldiKlTree.Formats.IO;

/// <summary>The soft limits that <c>ulimit</c> sets. Those that may be null are so if there is no limit.</summary>
/// <param name="lines">Those of <c>/proc/self/limits</c>; none where the system has no such file.</param>
internal sealed class ProcessLimits(string[] lines)
{
    /// <summary>Used where the limit cannot be read. It is macOS's default, the lowest among such systems.</summary>
    private const int AssumedOpenFiles = 256;

    /// <summary><c>ulimit -n</c>.</summary>
    public int OpenFiles => SoftLimit("Max open files") is not { } text ? AssumedOpenFiles
        : int.TryParse(text, CultureInfo.InvariantCulture, out int files) ? files
        : int.MaxValue;

    /// <summary><c>ulimit -d</c>: all memory that the process may write to, its stacks included.</summary>
    public long? DataBytes => Number("Max data size");

    /// <summary><c>ulimit -v</c>: all addresses that the process maps, used or not.</summary>
    public long? AddressSpaceBytes => Number("Max address space");

    /// <summary><c>ulimit -m</c>. Linux does not enforce it, but schedulers set it to the job's memory.</summary>
    public long? ResidentBytes => Number("Max resident set");

    /// <summary><c>ulimit -s</c>: the stack of the main thread.</summary>
    public long? StackBytes => Number("Max stack size");

    /// <summary><c>ulimit -u</c>: the threads of all of the user's processes together.</summary>
    public long? Threads => Number("Max processes");

    public static ProcessLimits Read()
    {
        string[] found = [];
        IoErrors.Ignore(() => found = File.ReadAllLines("/proc/self/limits"));
        return new ProcessLimits(found);
    }

    private long? Number(string name) =>
        long.TryParse(SoftLimit(name), CultureInfo.InvariantCulture, out long value) && value > 0 ? value : null;

    private string? SoftLimit(string name) =>
        Array.Find(lines, line => line.StartsWith(name, StringComparison.Ordinal)) is { } entry
            ? LineReader.Split(entry[name.Length..]).FirstOrDefault()
            : null;
}
