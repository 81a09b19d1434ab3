using System.IO.Compression;

namespace KaldiKlTree.Formats.IO;

/// <summary>The one place that makes gzip streams. Both leave the stream under them open.</summary>
internal static class Gzip
{
    public static ReadOnlySpan<byte> Signature => [0x1F, 0x8B, 0x08];

    /// <summary>A file without content, for which <see cref="Compress"/> writes nothing at all.</summary>
    public static ReadOnlySpan<byte> Empty => [0x1F, 0x8B, 0x08, 0, 0, 0, 0, 0, 0, 3, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    public static Stream Decompress(Stream source) => new StrictGzipStream(source);

    public static Stream Compress(Stream destination) =>
        new GZipStream(destination, CompressionLevel.Optimal, leaveOpen: true);
}
