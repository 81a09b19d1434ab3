using System.Globalization;

namespace KaldiKlTree.Formats.IO;

/// <summary>The soft limits that <c>ulimit</c> sets.</summary>
/// <param name="lines">Those of <c>/proc/self/limits</c>; none where the system has no such file.</param>
internal sealed class ProcessLimits(string[] lines)
{
    /// <summary>Used where the limit cannot be read. It is macOS's default, the lowest among such systems.</summary>
    private const int AssumedOpenFiles = 256;

    public int OpenFiles => SoftLimit("Max open files") is not { } text ? AssumedOpenFiles
        : int.TryParse(text, CultureInfo.InvariantCulture, out int files) ? files
        : int.MaxValue;

    /// <summary>The size of the data segment; null if there is no limit.</summary>
    public long? DataBytes =>
        long.TryParse(SoftLimit("Max data size"), CultureInfo.InvariantCulture, out long bytes) && bytes > 0
            ? bytes
            : null;

    public static ProcessLimits Read()
    {
        string[] found = [];
        IoErrors.Ignore(() => found = File.ReadAllLines("/proc/self/limits"));
        return new ProcessLimits(found);
    }

    private string? SoftLimit(string name) =>
        Array.Find(lines, line => line.StartsWith(name, StringComparison.Ordinal)) is { } entry
            ? LineReader.Split(entry[name.Length..]).FirstOrDefault()
            : null;
}
