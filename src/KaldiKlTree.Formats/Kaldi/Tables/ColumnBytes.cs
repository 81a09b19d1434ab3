using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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

    // Every value is decoded by itself, so the bits do not depend on the width of a vector.
    private static int Lanes => Vector<float>.Count;

    /// <summary>
    /// Fills <paramref name="rows"/> with rows of <paramref name="columns"/> values, starting at the given row and
    /// column.
    /// </summary>
    public void Decode(int firstRow, int firstColumn, int columns, Span<float> rows)
    {
        // Storing a vector into a shorter row spills into the following rows, so the last few rows are decoded by the
        // scalar code.
        int spilledRows = (Lanes - 1) / columns;
        int rowCount = Vector.IsHardwareAccelerated ? Math.Max(0, (rows.Length / columns) - spilledRows) : 0;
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
        ReadOnlySpan<Vector<uint>> codes = MemoryMarshal.Cast<uint, Vector<uint>>(words);
        ReadOnlySpan<Vector<float>> p = MemoryMarshal.Cast<float, Vector<float>>(scales);
        Vector<float> p0 = p[0];
        Vector<float> p25 = p[1];
        Vector<float> p75 = p[2];
        Vector<float> lowWidth = p25 - p0;
        Vector<float> middleWidth = p75 - p25;
        Vector<float> highWidth = p[3] - p75;
        Vector.Widen(p75, out Vector<double> p75Lower, out Vector<double> p75Upper);
        Vector<uint> word = default;
        for (int row = 0; row < height; row++)
        {
            word = (row & 3) == 0 ? codes[row >> 2] : word >>> 8;
            Vector<float> code = Vector.ConvertToSingle(Vector.AsVectorInt32(word & Vector.Create(0xFFu)));
            Vector<float> above64 = code - Vector.Create(64f);
            Vector<float> above192 = code - Vector.Create(192f);

            // Kaldi scales and adds in double. With a power of two, one fused operation in float rounds the same way.
            Vector<float> low = Vector.FusedMultiplyAdd(lowWidth * code, Vector.Create(1 / 64f), p0);
            Vector<float> middle = Vector.FusedMultiplyAdd(middleWidth * above64, Vector.Create(1 / 128f), p25);
            Vector.Widen(highWidth * above192, out Vector<double> lower, out Vector<double> upper);
            Vector<float> high = Vector.Narrow(p75Lower + (lower * (1 / 63.0)), p75Upper + (upper * (1 / 63.0)));

            Vector<float> value =
                Vector.ConditionalSelect(Vector.GreaterThan(above64, Vector<float>.Zero), middle, low);
            Vector.ConditionalSelect(Vector.GreaterThan(above192, Vector<float>.Zero), high, value)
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
