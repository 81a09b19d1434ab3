using System.IO.Compression;

namespace KaldiKlTree.Formats.IO;

/// <summary>Unzips a stream, which it leaves open, and throws if the data is cut off.</summary>
/// <remarks>
/// <see cref="GZipStream"/> ends a cut-off file as if it were whole, unless a switch is set for the whole process,
/// which a library must not do. So when the data runs out, the decompressor is given one more gzip member of known
/// content. That content comes out only if the member before it was complete.
/// </remarks>
internal sealed class StrictGzipStream : ForwardStream
{
    private readonly Source _source;
    private readonly GZipStream _gzip;
    private bool _ended;

    public StrictGzipStream(Stream source)
        : base(FileAccess.Read)
    {
        _source = new Source(source);
        _gzip = new GZipStream(_source, CompressionMode.Decompress);
    }

    private static ReadOnlySpan<byte> ProbeContent => "whole"u8;

    /// <summary><see cref="ProbeContent"/>, gzipped.</summary>
    private static ReadOnlySpan<byte> Probe =>
    [
        0x1F, 0x8B, 0x08, 0x00, 0x00, 0x00, 0x00, 0x00, 0x02, 0x03, 0x2B, 0xCF, 0xC8,
        0xCF, 0x49, 0x05, 0x00, 0x4F, 0x29, 0x59, 0xC4, 0x05, 0x00, 0x00, 0x00,
    ];

    /// <exception cref="InvalidDataException">The data is cut off or damaged.</exception>
    public override int Read(Span<byte> buffer)
    {
        if (_ended || buffer.IsEmpty)
            return 0;

        int count = _gzip.Read(buffer);
        if (count > 0)
            return count;

        // A decompressor that stops before the source does has met padding after a whole member.
        _ended = true;
        return !_source.IsExhausted || CanReadProbe() ? 0 : throw new InvalidDataException("The data is cut off.");
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _gzip.Dispose();
            _source.Dispose();
        }

        base.Dispose(disposing);
    }

    private bool CanReadProbe()
    {
        _source.ContinueWith(new MemoryStream([.. Probe]));
        Span<byte> content = stackalloc byte[ProbeContent.Length + 1];
        int count = _gzip.ReadAtLeast(content, content.Length, throwOnEndOfStream: false);
        return content[..count].SequenceEqual(ProbeContent);
    }

    private sealed class Source(Stream stream) : ForwardStream(FileAccess.Read)
    {
        public bool IsExhausted { get; private set; }

        public void ContinueWith(Stream next) => stream = next;

        public override int Read(Span<byte> buffer)
        {
            int count = stream.Read(buffer);
            IsExhausted |= count == 0 && !buffer.IsEmpty;
            return count;
        }
    }
}
