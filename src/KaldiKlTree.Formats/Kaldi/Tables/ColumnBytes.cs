using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>
/// The body of a <c>CM</c> matrix: a <see cref="ColumnScale"/> for each column, then a byte for each value, column
/// after column. Decoding gives rows.
/// </summary>
internal readonly ref struct ColumnBytes(MatrixLayout layout, ReadOnlySpan<byte> body)
{
    /// <summary>Columns are decoded in groups, so that each visit to a row writes half a cache line.</summary>
    private const int GroupColumns = 8;

    private const int Codes = ColumnScale.Codes;

    private readonly ReadOnlySpan<ushort> _scales = MemoryMarshal.Cast<byte, ushort>(body);
    private readonly ReadOnlySpan<byte> _codes = body[(layout.Columns * ColumnScale.Bytes)..];

    /// <summary>
    /// Fills <paramref name="rows"/> with rows of <paramref name="columns"/> values, starting at the given row and
    /// column.
    /// </summary>
    public void Decode(int firstRow, int firstColumn, int columns, Span<float> rows)
    {
        if (columns < GroupColumns)
        {
            DecodeScalar(firstRow, firstColumn, columns, rows);
            return;
        }

        // A column has more values than codes, as a rule, so each code is decoded once and then looked up.
        Span<float> tables =
            Rows.Align(stackalloc float[(GroupColumns * Codes) + (Rows.CacheLineBytes / sizeof(float))]);
        int rowCount = rows.Length / columns;
        for (int next = 0; next < columns && rowCount > 0; next += GroupColumns)
        {
            // The last group overlaps the one before it.
            int column = Math.Min(next, columns - GroupColumns), source = firstColumn + column;
            for (int i = 0; i < GroupColumns; i++)
                ScaleOf(source + i).DecodeAll(tables.Slice(i * Codes, Codes));
            ReadOnlySpan<byte> codes = _codes[((source * layout.Rows) + firstRow)..];
            LookUp(tables, codes, layout.Rows, rowCount, rows[column..], columns);
        }
    }

    /// <summary>The scalar equivalent of <see cref="Decode"/>.</summary>
    public void DecodeScalar(int firstRow, int firstColumn, int columns, Span<float> rows)
    {
        for (int column = 0; column < columns; column++)
        {
            ColumnScale scale = ScaleOf(firstColumn + column);
            ReadOnlySpan<byte> codes = CodesOf(firstColumn + column, firstRow, rows.Length / columns);
            for (int row = 0; row < codes.Length; row++)
                rows[(row * columns) + column] = scale.Decode(codes[row]);
        }
    }

    /// <summary>Decodes one group of columns. Bounds are checked once, and not for each value.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static unsafe void LookUp(
        ReadOnlySpan<float> tables,
        ReadOnlySpan<byte> codes,
        int columnStride,
        int rowCount,
        Span<float> rows,
        nint rowStride)
    {
        fixed (float* table = tables[..(GroupColumns * Codes)])
        fixed (byte* firstCode = codes[..(((GroupColumns - 1) * columnStride) + rowCount)])
        fixed (float* firstValue = rows[..(((rowCount - 1) * (int)rowStride) + GroupColumns)])
        {
            nint step = columnStride, twoSteps = 2 * step, threeSteps = 3 * step;
            float* row = firstValue;
            byte* left = firstCode, right = firstCode + (4 * step);
            for (byte* end = left + rowCount; left < end; left++, right++, row += rowStride)
            {
                Vector128.Create(
                    table[(nint)left[0]],
                    table[Codes + (nint)left[step]],
                    table[(2 * Codes) + (nint)left[twoSteps]],
                    table[(3 * Codes) + (nint)left[threeSteps]]).Store(row);
                Vector128.Create(
                    table[(4 * Codes) + (nint)right[0]],
                    table[(5 * Codes) + (nint)right[step]],
                    table[(6 * Codes) + (nint)right[twoSteps]],
                    table[(7 * Codes) + (nint)right[threeSteps]]).Store(row + 4);
            }
        }
    }

    private ColumnScale ScaleOf(int column) => ColumnScale.FromCodes(_scales.Slice(4 * column, 4), layout);

    private ReadOnlySpan<byte> CodesOf(int column, int firstRow, int count) =>
        _codes.Slice((column * layout.Rows) + firstRow, count);
}
