using System.Runtime.InteropServices;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Writes HTK feature files, with the very bytes that HCopy writes for the same values.</summary>
/// <param name="Kind">It holds vectors. Its qualifiers _C and _K ask for compression and a checksum.</param>
/// <param name="Period">The frame period in 100 ns.</param>
/// <param name="LittleEndian">HTK reads such files only with NATURALREADORDER.</param>
internal sealed record FeatureWriter(ParameterKind Kind, int Period, bool LittleEndian = false)
{
    /// <summary>Writes frames that lie row after row.</summary>
    /// <exception cref="KlTreeException">HTK cannot hold them. The caller adds the place.</exception>
    public void Write(Stream stream, ReadOnlySpan<float> values, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        if (columns * Kind.ValueSize > short.MaxValue)
        {
            throw new KlTreeException(
                $"an HTK frame holds at most {short.MaxValue / Kind.ValueSize} such values, found {columns}");
        }

        int rows = values.Length / columns + (Kind.IsCompressed ? FeatureHeader.ScaleRows : 0);
        var header = new FeatureHeader(rows, Period, columns * Kind.ValueSize, Kind, LittleEndian);
        byte[] file = new byte[header.FileSize];
        Span<byte> body = file.AsSpan(FeatureHeader.Size, (int)header.BodySize);
        header.Write(file);
        if (Kind.IsCompressed)
        {
            Span<float> scaling = MemoryMarshal.Cast<byte, float>(body)[..(2 * columns)];
            Span<short> stored = MemoryMarshal.Cast<byte, short>(body)[(FeatureHeader.ScaleRows * columns)..];
            Compress(values, scaling[..columns], scaling[columns..], stored);
            header.Swap(MemoryMarshal.Cast<float, int>(scaling));
            header.Swap(stored);
        }
        else
        {
            MemoryMarshal.AsBytes(values).CopyTo(body);
            header.Swap(MemoryMarshal.Cast<byte, int>(body));
        }

        if (Kind.HasChecksum)
            MemoryMarshal.Write(file.AsSpan(^sizeof(ushort)), header.StoredChecksumOf(body));
        stream.Write(file);
    }

    /// <summary>
    /// s = A·x − B, rounded away from zero, where A = 2·32767 / (max − min) and B = 32767·(max + min) / (max − min) for
    /// each column. The sum and the difference are rounded to single precision first, as in HTK.
    /// </summary>
    private static void Compress(
        ReadOnlySpan<float> values, Span<float> scales, Span<float> offsets, Span<short> stored)
    {
        const double Full = FeatureHeader.FullScale;
        for (int column = 0; column < scales.Length; column++)
        {
            float min = values.IsEmpty ? 0 : values[column];
            float max = min;
            for (int i = column; i < values.Length; i += scales.Length)
            {
                min = Math.Min(min, values[i]);
                max = Math.Max(max, values[i]);
            }

            float width = max - min;
            float scale = (float)(2 * Full / width), offset = (float)((max + min) * Full / width);
            if (!float.IsFinite(width) || !float.IsFinite(max + min))
            {
                throw new KlTreeException(
                    $"column {column} runs from {min} to {max}, which cannot be compressed; write it uncompressed");
            }

            if (!float.IsFinite(scale))
            {
                scale = 1;
                offset = max;
            }

            scales[column] = scale;
            offsets[column] = offset;
            for (int i = column; i < values.Length; i += scales.Length)
            {
                stored[i] = (short)Math.Clamp(
                    Math.Round(values[i] * scale - offset, MidpointRounding.AwayFromZero), -Full, Full);
            }
        }
    }
}
