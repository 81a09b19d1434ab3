using MathNet.Numerics.LinearAlgebra;

namespace KaldiKlTree.Core;

/// <summary>
/// Floats that lie row after row, such as the frames of an utterance. The matrix gives them a shape, and holds no copy.
/// </summary>
public sealed class FloatMatrix
{
    /// <summary>Gives a shape to some values, without copying them.</summary>
    /// <param name="values">The values, row after row.</param>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of values in a row.</param>
    /// <exception cref="ArgumentException">A count is negative, or there are not rows × columns values.</exception>
    public FloatMatrix(Memory<float> values, int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        if (values.Length != (long)rows * columns)
        {
            throw new ArgumentException(
                $"Expected {rows} rows of {columns} values, found {values.Length} values.", nameof(values));
        }

        Values = values;
        Rows = rows;
        Columns = columns;
    }

    /// <summary>The number of rows. In features and posteriors, a row is a frame.</summary>
    public int Rows { get; }

    /// <summary>The number of values in a row.</summary>
    public int Columns { get; }

    /// <summary>All values, row after row.</summary>
    public Memory<float> Values { get; }

    /// <summary>The values of one row.</summary>
    /// <param name="row">The row, from 0.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such row.</exception>
    public Span<float> this[int row]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfNegative(row);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(row, Rows);
            return Values.Span.Slice(row * Columns, Columns);
        }
    }

    /// <summary>Copies a matrix of MathNet's, dense or sparse.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <exception cref="ArgumentNullException">The matrix is null.</exception>
    public static FloatMatrix FromMathNet(Matrix<float> matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return new FloatMatrix(matrix.ToRowMajorArray(), matrix.RowCount, matrix.ColumnCount);
    }

    /// <summary>Copies the values into a dense matrix of MathNet's, which stores them column after column.</summary>
    public Matrix<float> ToMathNet()
    {
        ReadOnlySpan<float> byRow = Values.Span;
        float[] byColumn = new float[byRow.Length];
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < Columns; column++)
                byColumn[(column * Rows) + row] = byRow[(row * Columns) + column];
        }

        return new MathNet.Numerics.LinearAlgebra.Single.DenseMatrix(Rows, Columns, byColumn);
    }
}
