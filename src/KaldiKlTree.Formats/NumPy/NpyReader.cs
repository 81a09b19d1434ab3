using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.InteropServices;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.NumPy;

/// <summary>Reads the matrix of a <c>.npy</c> file.</summary>
internal static class NpyReader
{
    /// <summary>Reads the values in their own precision, little-endian and row after row.</summary>
    /// <param name="reader">At the magic word.</param>
    /// <param name="bytes">Receives the values. It is replaced if it is too short.</param>
    /// <param name="size">The size of the whole file, if a zip directory states it.</param>
    public static MatrixLayout Read(ByteReader reader, ref byte[] bytes, long? size = null)
    {
        reader.StopCountingLines();
        var header = NpyHeader.Read(reader);
        MatrixLayout layout = header.Layout;
        if (size is { } stated && stated - reader.Offset != layout.ByteCount)
        {
            throw reader.Error(
                $"expected {layout.ByteCount} bytes for {layout.Rows} rows of {layout.Columns} values, found "
                + $"{stated - reader.Offset}; the file is damaged");
        }

        reader.ReadInto(ref bytes, layout.ByteCount);

        // More may follow only if numpy.save was called again on the open file.
        if (!reader.AtEnd && !NpyHeader.IsNext(reader))
        {
            throw reader.Error(
                $"expected the end after {layout.Rows} rows of {layout.Columns} values, found more bytes; the file "
                + "is damaged");
        }

        Rearrange(header, bytes.AsSpan(0, (int)layout.ByteCount));
        return layout;
    }

    private static void Rearrange(NpyHeader header, Span<byte> bytes)
    {
        switch (header.Layout.Encoding)
        {
            case MatrixEncoding.Half:
                Rearrange<ushort>(header, bytes, BinaryPrimitives.ReverseEndianness);
                break;
            case MatrixEncoding.Single:
                Rearrange<uint>(header, bytes, BinaryPrimitives.ReverseEndianness);
                break;
            case MatrixEncoding.Double:
                Rearrange<ulong>(header, bytes, BinaryPrimitives.ReverseEndianness);
                break;
            default:
                throw new UnreachableException();
        }
    }

    // Values are only moved, so an integer type of their width stands in for them.
    private static void Rearrange<T>(NpyHeader header, Span<byte> bytes, Action<ReadOnlySpan<T>, Span<T>> swapBytes)
        where T : unmanaged
    {
        Span<T> values = MemoryMarshal.Cast<byte, T>(bytes);
        if (header.IsBigEndian)
            swapBytes(values, values);
        if (!header.IsColumnMajor)
            return;

        T[] byColumn = values.ToArray();
        int rows = header.Layout.Rows;
        int columns = header.Layout.Columns;
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
                values[(row * columns) + column] = byColumn[(column * rows) + row];
        }
    }
}
