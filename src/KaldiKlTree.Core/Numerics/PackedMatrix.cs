namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// A matrix laid out for <see cref="MatrixProduct"/>: in panels of <see cref="PanelWidth"/> columns, each stored row
/// after row. A product streams through one panel at a time. Columns past the last hold zeros.
/// </summary>
internal sealed class PackedMatrix
{
    /// <summary>Two of the widest vectors. It is the same on every processor.</summary>
    public const int PanelWidth = 32;

    private readonly ArraySegment<float> _values;

    public PackedMatrix(int rows, int columns)
    {
        Rows = rows;
        Columns = columns;
        PanelCount = (columns + PanelWidth - 1) / PanelWidth;
        _values = Numerics.Rows.AllocateAligned<float>(checked(PanelCount * PanelWidth * rows));
        _values.AsSpan().Clear();
    }

    public int Rows { get; }

    public int Columns { get; }

    public int PanelCount { get; }

    public MatrixView View => new(_values, Rows, Columns, Stride.Even(PanelWidth), new Stride(1, Rows * PanelWidth));

    public ref float this[int row, int column] =>
        ref _values.AsSpan()[(((column / PanelWidth * Rows) + row) * PanelWidth) + (column % PanelWidth)];

    /// <summary>Makes one from values that lie row after row.</summary>
    public static PackedMatrix FromRows(ReadOnlySpan<float> values, int rows, int columns)
    {
        var matrix = new PackedMatrix(rows, columns);
        for (int row = 0; row < rows; row++)
            matrix.SetRow(row, values.Slice(row * columns, columns));
        return matrix;
    }

    public Span<float> Panel(int panel) => Panel(panel, 0..Rows);

    /// <summary>Some rows of a panel.</summary>
    public Span<float> Panel(int panel, Range rows)
    {
        (int first, int count) = rows.GetOffsetAndLength(Rows);
        return _values.AsSpan(((panel * Rows) + first) * PanelWidth, count * PanelWidth);
    }

    public void GetRow(int row, Span<float> values)
    {
        for (int column = 0; column < Columns; column += PanelWidth)
            PartOfRow(row, column).CopyTo(values[column..]);
    }

    public void SetRow(int row, ReadOnlySpan<float> values)
    {
        for (int column = 0; column < Columns; column += PanelWidth)
        {
            Span<float> part = PartOfRow(row, column);
            values.Slice(column, part.Length).CopyTo(part);
        }
    }

    /// <summary>All values, row after row.</summary>
    public float[] ToRows()
    {
        float[] values = new float[Rows * Columns];
        for (int row = 0; row < Rows; row++)
            GetRow(row, values.AsSpan(row * Columns));
        return values;
    }

    /// <summary>Sets <c>product[i, j] = Σₖ x[i, k] · W[k, j]</c>; both are stored row after row.</summary>
    public void Multiply(ReadOnlySpan<float> x, Span<float> product)
    {
        const int BlockRows = 8 * MatrixProduct.TileRows;
        var left = MatrixView.OfRows(x, x.Length / Rows, Rows, rowStep: Rows);
        Span<float> block = stackalloc float[BlockRows * PanelWidth];
        for (int column = 0; column < Columns; column += PanelWidth)
        {
            int width = Math.Min(PanelWidth, Columns - column);
            for (int first = 0; first < left.Rows; first += BlockRows)
            {
                int count = Math.Min(BlockRows, left.Rows - first);
                MatrixProduct.Multiply(left, first, Panel(column / PanelWidth), block[..(count * PanelWidth)]);
                for (int i = 0; i < count; i++)
                    block.Slice(i * PanelWidth, width).CopyTo(product[(((first + i) * Columns) + column)..]);
            }
        }
    }

    /// <summary>The scalar twin of <see cref="Multiply"/>.</summary>
    public void MultiplyScalar(ReadOnlySpan<float> x, Span<float> product)
    {
        for (int i = 0; i < x.Length / Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                float sum = 0;
                for (int k = 0; k < Rows; k++)
                    sum += x[i * Rows + k] * this[k, j];
                product[i * Columns + j] = sum;
            }
        }
    }

    private Span<float> PartOfRow(int row, int column) =>
        Panel(column / PanelWidth, row..(row + 1))[..Math.Min(PanelWidth, Columns - column)];
}
