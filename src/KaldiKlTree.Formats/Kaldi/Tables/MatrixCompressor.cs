using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>Compresses matrices to the bytes that Kaldi's CompressedMatrix writes.</summary>
internal static class MatrixCompressor
{
    public static bool CanCompress(ReadOnlySpan<float> values) =>
        values.IsEmpty || float.IsFinite(RangeOf(values).Range);

    /// <summary>Writes values that lie row after row. As text, they are written as they would be read back.</summary>
    public static void Write(KaldiWriter writer, ReadOnlySpan<float> values, int columns, CompressionMethod method)
    {
        if (!writer.Binary)
        {
            MatrixRecord lossy = CompressAndRead(values, columns, method);
            writer.WriteMatrix<float>(lossy.ToArray(), lossy.Rows, lossy.Columns);
            return;
        }

        MatrixLayout layout =
            values.IsEmpty ? new(MatrixEncoding.ColumnBytes, 0, 0) : LayoutFor(values, columns, method);
        layout.WriteCompressed(writer);
        if (layout.Encoding == MatrixEncoding.ColumnBytes)
        {
            WriteColumns(writer, values, layout);
            return;
        }

        foreach (float value in values)
        {
            if (layout.Encoding == MatrixEncoding.OneByte)
                writer.WriteRaw((byte)CodeOf(value, layout));
            else
                writer.WriteRaw((ushort)CodeOf(value, layout));
        }
    }

    private static MatrixRecord CompressAndRead(ReadOnlySpan<float> values, int columns, CompressionMethod method)
    {
        var bytes = new MemoryStream();
        var writer = new KaldiWriter(bytes, binary: true);
        writer.WriteHeader();
        Write(writer, values, columns, method);
        writer.Flush();
        bytes.Position = 0;

        using var reader = new KaldiReader(bytes, "memory");
        var record = new MatrixRecord();
        record.Read(reader);
        return record;
    }

    private static MatrixLayout LayoutFor(ReadOnlySpan<float> values, int columns, CompressionMethod method)
    {
        int rows = values.Length / columns;
        MatrixEncoding encoding = method switch
        {
            CompressionMethod.Automatic => rows > 8 ? MatrixEncoding.ColumnBytes : MatrixEncoding.TwoBytes,
            CompressionMethod.SpeechFeature => MatrixEncoding.ColumnBytes,
            CompressionMethod.TwoByteAuto or CompressionMethod.TwoByteSignedInteger => MatrixEncoding.TwoBytes,
            CompressionMethod.OneByteAuto or CompressionMethod.OneByteUnsignedInteger
                or CompressionMethod.OneByteZeroOne => MatrixEncoding.OneByte,
            _ => throw new UnreachableException(),
        };
        (float minimum, float range) = method switch
        {
            CompressionMethod.TwoByteSignedInteger => (short.MinValue, ushort.MaxValue),
            CompressionMethod.OneByteUnsignedInteger => (0, byte.MaxValue),
            CompressionMethod.OneByteZeroOne => (0, 1),
            CompressionMethod.Automatic or CompressionMethod.SpeechFeature or CompressionMethod.TwoByteAuto
                or CompressionMethod.OneByteAuto => RangeOf(values),
            _ => throw new UnreachableException(),
        };
        return new(encoding, rows, columns, minimum, range);
    }

    private static (float Minimum, float Range) RangeOf(ReadOnlySpan<float> values)
    {
        float minimum = TensorPrimitives.Min(values);
        float maximum = TensorPrimitives.Max(values);

        // Of 0 and −0, Kaldi keeps the one that it meets first.
        if (minimum == 0)
            minimum = values[values.IndexOf(0f)];
        if (maximum == minimum)
            maximum = (float)(minimum + (1.0 + Math.Abs(minimum)));
        return (minimum, maximum - minimum);
    }

    private static int CodeOf(float value, MatrixLayout layout) =>
        (int)((Math.Clamp((value - layout.Minimum) / layout.Range, 0, 1) * layout.MaxCode) + 0.499);

    private static void WriteColumns(KaldiWriter writer, ReadOnlySpan<float> values, MatrixLayout layout)
    {
        int rows = layout.Rows;
        int columns = layout.Columns;
        var scales = new ColumnScale[columns];
        ushort[] codes = new ushort[rows];
        for (int column = 0; column < columns; column++)
        {
            for (int row = 0; row < rows; row++)
                codes[row] = (ushort)CodeOf(values[(row * columns) + column], layout);
            scales[column] = WriteScale(writer, codes, layout);
        }

        for (int column = 0; column < columns; column++)
        {
            Span<byte> bytes = writer.GetSpan(rows);
            for (int row = 0; row < rows; row++)
                bytes[row] = scales[column].Encode(values[(row * columns) + column]);
            writer.Advance(rows);
        }
    }

    // The four codes must ascend strictly. A column of fewer than five values gives its first four in order.
    private static ColumnScale WriteScale(KaldiWriter writer, ReadOnlySpan<ushort> codes, MatrixLayout layout)
    {
        int quarter = codes.Length / 4;
        ReadOnlySpan<int> ranks = codes.Length >= 5 ? [0, quarter, 3 * quarter, codes.Length - 1] : [0, 1, 2, 3];
        Span<ushort> scale = stackalloc ushort[4];
        for (int i = 0, min = 0; i < scale.Length; min = scale[i++] + 1)
        {
            int code = ranks[i] < codes.Length ? CodeAtRank(codes, ranks[i]) : 0;
            scale[i] = (ushort)Math.Clamp(code, min, ushort.MaxValue - 3 + i);
        }

        writer.WriteRaw<ushort>(scale);
        return ColumnScale.FromCodes(scale, layout);
    }

    // Finds the code of a given rank without sorting: the greatest value with at most `rank` codes below it, built bit
    // by bit from vectorised counts.
    private static int CodeAtRank(ReadOnlySpan<ushort> codes, int rank)
    {
        int code = 0;
        for (int bit = 1 << 15; bit > 0; bit >>= 1)
        {
            if (CountBelow(codes, (ushort)(code | bit)) <= rank)
                code |= bit;
        }

        return code;
    }

    private static int CountBelow(ReadOnlySpan<ushort> codes, ushort limit)
    {
        int count = 0;
        ReadOnlySpan<Vector<ushort>> vectors = MemoryMarshal.Cast<ushort, Vector<ushort>>(codes);
        foreach (Vector<ushort> vector in vectors)
            count += Vector.CountWhereAllBitsSet(Vector.LessThan(vector, Vector.Create(limit)));
        foreach (ushort code in codes[(vectors.Length * Vector<ushort>.Count)..])
            count += code < limit ? 1 : 0;
        return count;
    }
}
