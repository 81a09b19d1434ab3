using System.IO.Hashing;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Tie.Work;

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

    public static string Of(IEnumerable<Root> roots) =>
        Of(roots.Select(root => $"{root.Shared} {root.Split} {OfValues<int>(root.Phones)}"));

    /// <summary><c>ToString</c> gives every plain value of a record, but not the items of its lists.</summary>
    public static string Of(AccumulationOptions options) => Of(
        options.ToString(),
        OfValues<int>([.. options.ContextIndependentPhones.Order(), .. options.ContextFreePhones.Select(id => -id)]),
        OfValues<int>(options.PhoneMap),
        OfValues<float>(options.Codebook?.Weights),
        OfValues<float>(options.Codebook?.MeansOverVariances),
        OfValues<float>(options.Codebook?.InverseVariances));

    public static string OfValues<T>(ReadOnlySpan<T> values)
        where T : struct => Convert.ToHexStringLower(XxHash3.Hash(MemoryMarshal.AsBytes(values)));

    public static string OfFile(string path)
    {
        using FileStream content = Input.OpenForReading(path);
        var hash = new XxHash3();
        hash.Append(content);
        return Finish(hash);
    }

    /// <summary>For an input too large to read twice: where it is, how long, and when it was last written.</summary>
    public static string OfStamp(string path)
    {
        var file = new FileInfo(PhysicalPath.Resolve(path));
        return Of(file.FullName, file.Exists ? $"{file.Length} {file.LastWriteTimeUtc.Ticks}" : null);
    }

    private static string Finish(XxHash3 hash) => Convert.ToHexStringLower(hash.GetCurrentHash());
}
