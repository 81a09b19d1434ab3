using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Frames that lie row after row, with the header of their file.</summary>
internal sealed record HtkFeatures(FeatureHeader Header, float[] Values)
{
    public int Frames => Values.Length / Header.Dimension;
}

/// <summary>Frames counted from 0, with both ends included.</summary>
internal readonly record struct FrameRange(int First, int Last);

/// <summary>Reads an HTK feature file: plain or compressed, with or without a checksum, in either byte order.</summary>
internal static class FeatureReader
{
    private const string Content = "an HTK feature file";

    /// <param name="file">The file, from its start.</param>
    /// <param name="range">The frames wanted, or null for all. As in HTK, a part is read without the checksum.</param>
    public static HtkFeatures Read(ByteReader file, FrameRange? range = null)
    {
        FeatureHeader header = ReadHeader(file);
        (int first, int last) = range ?? new(0, header.Frames - 1);
        if (last >= header.Frames)
        {
            throw file.Error(
                0, $"the range [{first},{last}] reaches past the last frame, {header.Frames - 1}; frames count from 0");
        }

        int frames = last - first + 1;
        if (frames > Limits.FramesInUtterance || (long)frames * header.Dimension > Array.MaxLength / sizeof(float))
        {
            throw file.Error(
                0,
                $"{frames} frames of {header.Dimension} values are too many for an utterance; give ranges in the scp");
        }

        if (range is null && header.Kind.HasChecksum)
            VerifyChecksum(file, header);

        (float[] Scales, float[] Offsets)? scaling = ReadScaling(file, header);
        Skip(file, (long)first * header.RowBytes);
        float[] values = scaling is var (scales, offsets)
            ? Expand(header.Swap(file.ReadArray<short>(frames * header.Dimension)), scales, offsets)
            : ReadFloats(file, header, frames * header.Dimension);
        return new HtkFeatures(header, values);
    }

    /// <summary>Reads the header in whichever byte order makes it agree with the size of the file.</summary>
    private static FeatureHeader ReadHeader(ByteReader file)
    {
        ReadOnlySpan<byte> start = file.Peek(FeatureHeader.Size);
        if (start.Length < FeatureHeader.Size)
            throw file.WrongKind(Content);

        FeatureHeader[] both = [FeatureHeader.Read(start, littleEndian: false), FeatureHeader.Read(start, true)];
        FeatureHeader[] plausible = [.. both.Where(header => header.IsPlausible).SelectMany(Interpretations)];
        if (plausible.Length == 0)
            throw file.WrongKind(Content);

        // A pipe or a gzipped file shows its size only by ending.
        long size =
            file.Remaining ?? file.Peek((int)Math.Min(plausible.Max(h => h.FileSize) + 1, Array.MaxLength)).Length;
        FeatureHeader header = plausible.MinBy(h => Math.Abs(h.FileSize - size));
        if (header.FileSize != size)
        {
            string found = file.Remaining is null && size > header.FileSize ? "more" : $"{size}";
            throw file.Kind.HasSignature ? file.WrongKind(Content) : file.Error(
                0,
                $"the header promises {header.Frames} frames of {header.Kind} in {header.FileSize} bytes, but the "
                + $"file has {found}; it is cut off, damaged, or not {Content}");
        }

        if (!header.Kind.HoldsVectors)
        {
            throw file.Error(
                0, $"the kind {header.Kind} holds samples or codebook indexes, not vectors; make features with HCopy");
        }

        file.Advance(FeatureHeader.Size);
        return header;
    }

    /// <summary>
    /// The possible interpretations of a header. HTK 3.4.1 labels compressed LPREFC files as IREFC, and stores scales
    /// and offsets in them that the row count does not include.
    /// </summary>
    private static FeatureHeader[] Interpretations(FeatureHeader header)
    {
        FeatureHeader scaled = header with
        {
            StoredRows = header.StoredRows + FeatureHeader.ScaleRows,
            Kind = header.Kind.With('C', true),
        };
        return header.Kind is { IsScaledReflection: true, IsCompressed: false } && scaled.IsPlausible
            ? [header, scaled]
            : [header];
    }

    private static void VerifyChecksum(ByteReader file, FeatureHeader header)
    {
        int size = (int)header.BodySize;
        ReadOnlySpan<byte> rest = file.Peek(size + sizeof(ushort));
        if (rest.Length < size + sizeof(ushort)
            || header.StoredChecksumOf(rest[..size]) != MemoryMarshal.Read<ushort>(rest[size..]))
        {
            throw file.Error(
                FeatureHeader.Size + size, "the checksum does not match; the file is damaged, so copy it again");
        }
    }

    private static (float[] Scales, float[] Offsets)? ReadScaling(ByteReader file, FeatureHeader header)
    {
        int count = header.Dimension;
        if (header.Kind is { IsScaledReflection: true, IsCompressed: false })
            return ([.. Enumerable.Repeat<float>(FeatureHeader.FullScale, count)], new float[count]);
        if (!header.Kind.IsCompressed)
            return null;

        float[] scales = ReadFloats(file, header, count);
        float[] offsets = ReadFloats(file, header, count);
        return scales.Contains(0) || !scales.Concat(offsets).All(float.IsFinite)
            ? throw file.Error(
                FeatureHeader.Size, "a scale or offset of the compression is 0 or not finite; the file is damaged")
            : (scales, offsets);
    }

    private static float[] ReadFloats(ByteReader file, FeatureHeader header, int count)
    {
        float[] values = file.ReadArray<float>(count);
        header.Swap(MemoryMarshal.Cast<float, int>(values.AsSpan()));
        return values;
    }

    /// <summary>x = (s + B) / A, in single precision.</summary>
    private static float[] Expand(ReadOnlySpan<short> stored, float[] scales, float[] offsets)
    {
        float[] values = new float[stored.Length];
        for (int row = 0; row < values.Length; row += scales.Length)
        {
            for (int column = 0; column < scales.Length; column++)
                values[row + column] = (stored[row + column] + offsets[column]) / scales[column];
        }

        return values;
    }

    private static void Skip(ByteReader file, long count)
    {
        if (!file.TryMoveTo(file.Offset + count))
            file.Take((int)count);
    }
}
