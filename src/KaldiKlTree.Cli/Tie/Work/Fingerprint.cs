using System.IO.Hashing;
using System.Runtime.InteropServices;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tie.Work;

/// <summary>Short names for all that a result depends on, so that a change in any of it gives another name.</summary>
internal static class Fingerprint
{
    public static string Of(params IEnumerable<string?> parts)
    {
        var hash = new XxHash3();
        foreach (string? part in parts)
        {
            // With its length in front, no part can run into the next.
            hash.Append(MemoryMarshal.AsBytes([part?.Length ?? -1]));
            hash.Append(MemoryMarshal.AsBytes(part.AsSpan()));
        }

        return Finish(hash);
    }

    public static string OfContent(Stream content)
    {
        var hash = new XxHash3();
        hash.Append(content);
        return Finish(hash);
    }

    public static string OfFile(string path)
    {
        using FileStream content = File.OpenRead(PhysicalPath.ForOpening(path));
        return OfContent(content);
    }

    /// <summary>For an input too large to read twice: where it is, how long, and when it was last written.</summary>
    public static string OfStamp(string path)
    {
        var file = new FileInfo(PhysicalPath.Resolve(path));
        return Of(file.FullName, file.Exists ? $"{file.Length} {file.LastWriteTimeUtc.Ticks}" : null);
    }

    private static string Finish(XxHash3 hash) => Convert.ToHexStringLower(hash.GetCurrentHash());
}
