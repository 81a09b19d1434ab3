using System.Buffers;
using System.Diagnostics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>
/// A matrix in any of Kaldi's encodings, or NumPy's. Reading only copies its bytes, so that one thread can read while
/// others decode; decoding does not change the record, and several threads may decode parts of one.
/// </summary>
internal class MatrixRecord : ITableRecord
{
    private byte[] _bytes = [];
    private List<float>? _parsed;
    private MatrixLayout _stored;
    private int _firstRow;
    private int _firstColumn;

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>How the values are stored. Text counts as <see cref="MatrixEncoding.Single"/>.</summary>
    public MatrixEncoding Encoding => _stored.Encoding;

    /// <summary>
    /// A bound on the values of a compressed matrix, with room for rounding. It is NaN if the header is damaged.
    /// </summary>
    public double? MaxMagnitude =>
        Encoding is MatrixEncoding.ColumnBytes or MatrixEncoding.TwoBytes or MatrixEncoding.OneByte
            ? 2 * ((double)Math.Abs(_stored.Minimum) + Math.Abs(_stored.Range))
            : null;

    public string ArchiveKind => FileKind.Matrices;

    /// <summary>Writes values that lie row after row, as floats unless a compression is given.</summary>
    public static void Write(
        KaldiWriter writer, ReadOnlySpan<float> values, int rows, int columns, CompressionMethod? compression,
        string? key = null)
    {
        values = values[..(rows * columns)];
        if (compression is not { } method)
        {
            writer.WriteMatrix(values, rows, columns);
        }
        else if (MatrixCompressor.CanCompress(values))
        {
            MatrixCompressor.Write(writer, values, columns, method);
        }
        else
        {
            string matrix = key is null ? "the matrix" : $"the matrix of key '{ByteText.Printable(key, 200)}'";
            throw new KlTreeException($"cannot compress {matrix}, which holds NaN or infinity; write it uncompressed");
        }
    }

    /// <summary>Reads an extended file name that holds a single matrix.</summary>
    public void ReadFile(string name, IoOptions options)
    {
        var input = Input.Open(name, options);
        using var reader = new KaldiReader(input, input.Name);
        try
        {
            Read(reader);
        }
        catch (KaldiFormatException)
            when (reader.Kind is { IsRecognised: true, Description: not FileKind.SingleMatrix } kind
                && !NumPyAdvice.Covers(kind))
        {
            throw reader.WrongKind($"{FileKind.SingleMatrix} (a table needs 'ark:' or 'scp:')");
        }

        reader.SkipSpace();
    }

    public virtual void Read(KaldiReader reader)
    {
        if (NpyHeader.IsNext(reader))
        {
            ReadNumPy(reader);
        }
        else if (reader.ReadHeader().Binary)
        {
            MatrixLayout layout = MatrixLayout.Read(reader);
            reader.ReadInto(ref _bytes, layout.ByteCount);
            SelectAll(layout);
        }
        else if (reader.Offset == 0 && NumPyAdvice.Covers(reader.Kind))
        {
            throw NumPyAdvice.WrongKind(reader, "a matrix");
        }
        else
        {
            (int rows, int columns) = reader.ReadTextMatrix(_parsed ??= []);
            Set(CollectionsMarshal.AsSpan(_parsed), rows, columns);
        }
    }

    /// <summary>Reads a <c>.npy</c> file, and checks its size if that is given.</summary>
    public void ReadNumPy(ByteReader reader, long? size = null) => SelectAll(NpyReader.Read(reader, ref _bytes, size));

    /// <summary>Takes a copy of values that lie row after row.</summary>
    public void Set(ReadOnlySpan<float> values, int rows, int columns)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values[..(rows * columns)]);
        if (_bytes.Length < bytes.Length)
            _bytes = new byte[bytes.Length];
        bytes.CopyTo(_bytes);
        SelectAll(new MatrixLayout(MatrixEncoding.Single, rows, columns));
    }

    /// <summary>Narrows the record to a part.</summary>
    public void Select(MatrixRange range)
    {
        if (!range.Fits(Rows, Columns))
        {
            throw new KlTreeException(
                $"the range {range} does not fit a matrix of {Rows} rows and {Columns} columns; a range counts from " +
                "0 and includes both ends");
        }

        if (range.Rows is var (firstRow, lastRow))
        {
            _firstRow = _firstRow + firstRow;
            Rows = Math.Min(lastRow + 1, Rows) - firstRow;
        }
        if (range.Columns is var (firstColumn, lastColumn))
        {
            _firstColumn = _firstColumn + firstColumn;
            Columns = lastColumn + 1 - firstColumn;
        }
    }

    /// <summary>All values, row after row, in a new array.</summary>
    public float[] ToArray()
    {
        float[] values = GC.AllocateUninitializedArray<float>(Rows * Columns);
        Decode(0, Rows, values);
        return values;
    }

    /// <summary>All values, row after row, in a buffer that is replaced if it is too short.</summary>
    public Span<float> Decode(ref float[] buffer)
    {
        if (buffer.Length < Rows * Columns)
            buffer = new float[Rows * Columns];
        Decode(0, Rows, buffer);
        return buffer.AsSpan(0, Rows * Columns);
    }

    /// <summary>
    /// All values, row after row. Plain floats stay where they were read, and are valid until the next read; any others
    /// are decoded into the buffer, which is replaced if it is too short.
    /// </summary>
    public ReadOnlyMemory<float> View(ref float[] buffer)
    {
        if (Encoding == MatrixEncoding.Single && Columns == _stored.Columns)
            return new Floats(_bytes).Memory.Slice(_firstRow * Columns, Rows * Columns);

        int length = Decode(ref buffer).Length;
        return buffer.AsMemory(0, length);
    }

    /// <summary>Writes some rows, one after another, with exactly the values that Kaldi reads.</summary>
    public void Decode(int firstRow, int rowCount, Span<float> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)rowCount, (uint)Math.Max(Rows - firstRow, 0));
        destination = destination[..(rowCount * Columns)];
        firstRow += _firstRow;
        if (destination.IsEmpty)
            return;

        if (Encoding == MatrixEncoding.ColumnBytes)
        {
            new ColumnBytes(_stored, _bytes).Decode(firstRow, _firstColumn, Columns, destination);
        }
        else if (Columns == _stored.Columns)
        {
            DecodeRun(firstRow * Columns, destination);
        }
        else
        {
            for (int row = 0; row < rowCount; row++)
            {
                int start = ((firstRow + row) * _stored.Columns) + _firstColumn;
                DecodeRun(start, destination.Slice(row * Columns, Columns));
            }
        }
    }

    /// <summary>Writes some columns of all rows of a <see cref="MatrixEncoding.ColumnBytes"/> matrix.</summary>
    public void DecodeColumns(int firstColumn, int count, Span<float> destination)
    {
        Debug.Assert(Encoding == MatrixEncoding.ColumnBytes, "Only this encoding stores each column by itself.");
        ArgumentOutOfRangeException.ThrowIfGreaterThan(firstColumn + count, Columns);
        var stored = new ColumnBytes(_stored, _bytes);
        stored.Decode(_firstRow, _firstColumn + firstColumn, count, destination[..(Rows * count)]);
    }

    private void SelectAll(MatrixLayout layout)
    {
        _stored = layout;
        _firstRow = 0;
        _firstColumn = 0;
        Rows = layout.Rows;
        Columns = layout.Columns;
    }

    private void DecodeRun(int start, Span<float> values)
    {
        switch (Encoding)
        {
            case MatrixEncoding.Single:
                Stored<float>(start, values.Length).CopyTo(values);
                return;
            case MatrixEncoding.Double:
                TensorPrimitives.ConvertTruncating(Stored<double>(start, values.Length), values);
                return;
            case MatrixEncoding.Half:
                TensorPrimitives.ConvertToSingle(Stored<Half>(start, values.Length), values);
                return;
            case MatrixEncoding.TwoBytes:
                TensorPrimitives.ConvertTruncating(Stored<ushort>(start, values.Length), values);
                break;
            case MatrixEncoding.OneByte:
                TensorPrimitives.ConvertTruncating(Stored<byte>(start, values.Length), values);
                break;
            default:
                throw new UnreachableException();
        }

        // minimum + code · step, rounded after each operation as in Kaldi's CompressedMatrix::CopyToMat.
        TensorPrimitives.Multiply(values, (float)(_stored.Range * (1.0 / _stored.MaxCode)), values);
        TensorPrimitives.Add(values, _stored.Minimum, values);
    }

    private ReadOnlySpan<T> Stored<T>(int start, int count)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(_bytes.AsSpan()).Slice(start, count);

    /// <summary>Presents bytes as floats.</summary>
    private sealed class Floats(byte[] bytes) : MemoryManager<float>
    {
        public override Span<float> GetSpan() => MemoryMarshal.Cast<byte, float>(bytes.AsSpan());

        public override MemoryHandle Pin(int elementIndex = 0) => bytes.AsMemory(elementIndex * sizeof(float)).Pin();

        public override void Unpin()
        {
            // The handle that Pin returns unpins the array itself.
        }

        protected override void Dispose(bool disposing)
        {
            // The bytes belong to the record.
        }
    }
}
