namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// How the rows or the columns of a matrix are spaced in memory: evenly within blocks of
/// <see cref="PackedMatrix.PanelWidth"/>, which are themselves evenly spaced.
/// </summary>
/// <param name="Step">The distance between neighbours within a block.</param>
/// <param name="Block">The distance between the starts of two blocks.</param>
internal readonly record struct Stride(int Step, int Block)
{
    public static Stride Even(int step) => new(step, step * PackedMatrix.PanelWidth);

    public long OffsetOf(int index) =>
        ((long)(index / PackedMatrix.PanelWidth) * Block) + (index % PackedMatrix.PanelWidth * Step);
}

/// <summary>The left factor of a product, read where it lies: row after row, in panels, or transposed.</summary>
internal readonly ref struct MatrixView
{
    /// <exception cref="ArgumentException">The matrix reaches past the values.</exception>
    public MatrixView(ReadOnlySpan<float> values, int rows, int columns, Stride rowStride, Stride columnStride)
    {
        // The kernel reads through pointers, and relies on this check.
        bool isEmpty = rows == 0 || columns == 0;
        if (!isEmpty && rowStride.OffsetOf(rows - 1) + columnStride.OffsetOf(columns - 1) >= values.Length)
            throw new ArgumentException("The matrix reaches past the values.", nameof(values));

        Values = values;
        Rows = rows;
        Columns = columns;
        RowStride = rowStride;
        ColumnStride = columnStride;
    }

    public ReadOnlySpan<float> Values { get; }

    public int Rows { get; }

    public int Columns { get; }

    public Stride RowStride { get; }

    public Stride ColumnStride { get; }

    public MatrixView Transposed => new(Values, Columns, Rows, ColumnStride, RowStride);

    public float this[int row, int column] => Values[(int)(RowStride.OffsetOf(row) + ColumnStride.OffsetOf(column))];

    /// <summary>Rows that start <paramref name="rowStep"/> values apart. They overlap if they are longer.</summary>
    public static MatrixView OfRows(ReadOnlySpan<float> values, int rows, int columns, int rowStep) =>
        new(values, rows, columns, Stride.Even(rowStep), Stride.Even(1));
}
