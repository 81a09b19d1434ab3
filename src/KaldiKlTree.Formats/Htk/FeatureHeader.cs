using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Formats.Htk;

/// <summary>The 12 bytes that start an HTK feature file, with the byte order that they were read in.</summary>
/// <param name="StoredRows">The frames, and <see cref="ScaleRows"/> more in a compressed file.</param>
/// <param name="Period">The frame period in 100 ns.</param>
/// <param name="RowBytes">The size of a frame.</param>
/// <param name="Kind">What the values are, and how they are stored.</param>
/// <param name="LittleEndian">No field states it; HTK's usual order is big-endian.</param>
internal readonly record struct FeatureHeader(
    int StoredRows, int Period, int RowBytes, ParameterKind Kind, bool LittleEndian)
{
    public const int Size = 12;

    /// <summary>The scales and offsets of a compressed file, as floats, take the room of four rows.</summary>
    public const int ScaleRows = 4;

    /// <summary>The integer that stands for the largest value of a compressed column.</summary>
    public const int FullScale = short.MaxValue;

    private const int ChecksumModulus = 36897;

    public int Frames => StoredRows - (Kind.IsCompressed ? ScaleRows : 0);

    public int Dimension => RowBytes / Kind.ValueSize;

    /// <summary>The bytes between the header and the checksum.</summary>
    public long BodySize => (long)StoredRows * RowBytes;

    public long FileSize => Size + BodySize + (Kind.HasChecksum ? sizeof(ushort) : 0);

    /// <summary>Describes the frames for messages, ignoring compression and checksum.</summary>
    public string Content => $"{Dimension} values of {Kind.Unpacked} every {Period} x 100 ns";

    public bool IsPlausible =>
        Kind.Base is not null && StoredRows >= 0 && Frames >= 0 && Period >= 0 && RowBytes > 0
            && RowBytes % Kind.ValueSize == 0;

    private bool NeedsSwap => LittleEndian != BitConverter.IsLittleEndian;

    public static FeatureHeader Read(ReadOnlySpan<byte> bytes, bool littleEndian)
    {
        Span<byte> copy = [.. bytes[..Size]];
        var order = new FeatureHeader { LittleEndian = littleEndian };
        Span<int> wide = order.Swap(MemoryMarshal.Cast<byte, int>(copy[..8]));
        Span<short> narrow = order.Swap(MemoryMarshal.Cast<byte, short>(copy[8..]));
        return new(wide[0], wide[1], (ushort)narrow[0], new ParameterKind((ushort)narrow[1]), littleEndian);
    }

    public void Write(Span<byte> bytes)
    {
        MemoryMarshal.AsBytes(Swap([StoredRows, Period])).CopyTo(bytes);
        MemoryMarshal.AsBytes(Swap([(short)RowBytes, (short)Kind.Code])).CopyTo(bytes[8..]);
    }

    /// <summary>Turns values from the file's byte order into the machine's, or back, in place.</summary>
    public Span<int> Swap(Span<int> values)
    {
        if (NeedsSwap)
            BinaryPrimitives.ReverseEndianness(values, values);
        return values;
    }

    /// <inheritdoc cref="Swap(Span{int})"/>
    public Span<short> Swap(Span<short> values)
    {
        if (NeedsSwap)
            BinaryPrimitives.ReverseEndianness(values, values);
        return values;
    }

    /// <summary>
    /// The checksum, in the file's byte order: the body, read as one big number whose digits are its 16-bit words,
    /// modulo 36897.
    /// </summary>
    public ushort StoredChecksumOf(ReadOnlySpan<byte> body)
    {
        uint sum = 0;
        foreach (ushort word in MemoryMarshal.Cast<byte, ushort>(body))
            sum = (sum << 16 | InOrder(word)) % ChecksumModulus;
        return InOrder((ushort)sum);
    }

    private ushort InOrder(ushort word) => NeedsSwap ? BinaryPrimitives.ReverseEndianness(word) : word;
}
