using System.IO.Hashing;

namespace KaldiKlTree.Formats.IO;

/// <summary>Computes the CRC-32 of what is read, which <c>ZipArchive</c> does not check.</summary>
/// <param name="source">The bytes. This stream disposes of it.</param>
internal sealed class ChecksumStream(Stream source) : ForwardStream(FileAccess.Read)
{
    private readonly Crc32 _checksum = new();

    /// <summary>Of the bytes so far.</summary>
    public uint Crc32 => _checksum.GetCurrentHashAsUInt32();

    public override int Read(Span<byte> buffer)
    {
        int count = source.Read(buffer);
        _checksum.Append(buffer[..count]);
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            source.Dispose();
        base.Dispose(disposing);
    }
}
