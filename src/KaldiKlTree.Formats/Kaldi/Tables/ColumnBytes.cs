using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>
/// The body of a <c>CM</c> matrix: a <see cref="ColumnScale"/> for each column, then a byte for each value, column
/// after column. Decoding gives rows.
/// </summary>
internal readonly ref struct ColumnBytes(MatrixLayout layout, ReadOnlySpan<byte> body)
{
    // One group of columns writes only part of some cache lines. A tile has few enough rows that those lines are still
    // cached for the next group.
    private const int TileRows = 256;

    private readonly ReadOnlySpan<ushort> _scales = MemoryMarshal.Cast<byte, ushort>(body);
    private readonly ReadOnlySpan<byte> _codes = body[(layout.Columns * ColumnScale.Bytes)..];

    private static int Lanes => Vector512<float>.Count;

    /// <summary>
    /// Fills <paramref name="rows"/> with rows of <paramref name="columns"/> values, starting at the given row and
    /// column.
    /// </summary>
    public void Decode(int firstRow, int firstColumn, int columns, Span<float> rows)
    {
        // Storing a vector into a shorter row spills into the following rows, so the last few rows are decoded by the
        // scalar code.
        int spilledRows = (Lanes - 1) / columns;
        int rowCount = Vector128.IsHardwareAccelerated ? Math.Max(0, (rows.Length / columns) - spilledRows) : 0;
        Span<uint> words = stackalloc uint[TileRows / sizeof(uint) * Lanes];
        Span<float> scales = stackalloc float[4 * Lanes];
        for (int row = 0; row < rowCount; row += TileRows)
        {
            int height = Math.Min(TileRows, rowCount - row);
            for (int next = 0; next < columns; next += Lanes)
            {
                // The last group overlaps the one before it.
                int column = Math.Clamp(columns - Lanes, 0, next);
                for (int lane = 0; lane < Lanes; lane++)
                {
                    int source = firstColumn + Math.Min(column + lane, columns - 1);
                    FillLane(lane, source, firstRow + row, height, words, scales);
                }

                DecodeTile(words, scales, height, rows[((row * columns) + column)..], columns);
            }
        }

        if (rowCount * columns < rows.Length)
            DecodeScalar(firstRow + rowCount, firstColumn, columns, rows[(rowCount * columns)..]);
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

    // A lane is a column, and its 32-bit word holds the codes of four rows: the transposition moves words, not bytes.
    private static void DecodeTile(
        ReadOnlySpan<uint> words, ReadOnlySpan<float> scales, int height, Span<float> rows, int stride)
    {
        ReadOnlySpan<Vector512<uint>> codes = MemoryMarshal.Cast<uint, Vector512<uint>>(words);
        ReadOnlySpan<Vector512<float>> p = MemoryMarshal.Cast<float, Vector512<float>>(scales);
        Vector512<float> p0 = p[0];
        Vector512<float> p25 = p[1];
        Vector512<float> p75 = p[2];
        Vector512<float> lowWidth = p25 - p0;
        Vector512<float> middleWidth = p75 - p25;
        Vector512<float> highWidth = p[3] - p75;
        (Vector512<double> p75Lower, Vector512<double> p75Upper) = Vector512.Widen(p75);
        Vector512<uint> word = default;
        for (int row = 0; row < height; row++)
        {
            word = (row & 3) == 0 ? codes[row >> 2] : word >>> 8;
            Vector512<float> code = Vector512.ConvertToSingle((word & Vector512.Create(0xFFu)).AsInt32());
            Vector512<float> above64 = code - Vector512.Create(64f);
            Vector512<float> above192 = code - Vector512.Create(192f);

            // Kaldi scales and adds in double. With a power of two, one fused operation in float rounds the same way.
            Vector512<float> low = Vector512.FusedMultiplyAdd(lowWidth * code, Vector512.Create(1 / 64f), p0);
            Vector512<float> middle =
                Vector512.FusedMultiplyAdd(middleWidth * above64, Vector512.Create(1 / 128f), p25);
            (Vector512<double> lower, Vector512<double> upper) = Vector512.Widen(highWidth * above192);
            Vector512<float> high = Vector512.Narrow(p75Lower + (lower * (1 / 63.0)), p75Upper + (upper * (1 / 63.0)));

            Vector512<float> value =
                Vector512.ConditionalSelect(Vector512.GreaterThan(above64, Vector512<float>.Zero), middle, low);
            Vector512.ConditionalSelect(Vector512.GreaterThan(above192, Vector512<float>.Zero), high, value)
                .CopyTo(rows[(row * stride)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FillLane(int lane, int column, int firstRow, int height, Span<uint> words, Span<float> scales)
    {
        (scales[lane], scales[Lanes + lane], scales[(2 * Lanes) + lane], scales[(3 * Lanes) + lane]) = ScaleOf(column);
        ReadOnlySpan<byte> codes = CodesOf(column, firstRow, height);
        int at = lane;
        foreach (uint word in MemoryMarshal.Cast<byte, uint>(codes))
        {
            words[at] = word;
            at += Lanes;
        }

        uint rest = 0;
        for (int row = height - 1; row >= (height & ~3); row--)
            words[at] = rest = (rest << 8) | codes[row];
    }

    private ColumnScale ScaleOf(int column) => ColumnScale.FromCodes(_scales.Slice(4 * column, 4), layout);

    private ReadOnlySpan<byte> CodesOf(int column, int firstRow, int count) =>
        _codes.Slice((column * layout.Rows) + firstRow, count);
}
