using System.Numerics;
using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// A matrix W laid out for the product X·W: in panels two vectors wide, each stored row after row, so that a tile of
/// four rows of the result stays in eight registers while the panel streams by.
/// </summary>
internal sealed class PackedMatrix
{
    private const int TileRows = 4;

    private readonly float[] _panels;

    public PackedMatrix(int rows, int columns)
    {
        (Rows, Columns) = (rows, columns);
        _panels = new float[(columns + PanelWidth - 1) / PanelWidth * PanelWidth * rows];
    }

    public int Rows { get; }

    public int Columns { get; }

    private static int Lanes => Vector<float>.Count;

    private static int PanelWidth => 2 * Lanes;

    public ref float this[int row, int column] =>
        ref _panels[(column / PanelWidth * Rows + row) * PanelWidth + column % PanelWidth];

    /// <summary>Sets <c>product[i, j] = Σₖ x[i, k] · W[k, j]</c>; both are stored row after row.</summary>
    public void Multiply(ReadOnlySpan<float> x, Span<float> product)
    {
        int count = x.Length / Rows;
        Span<float> tile = stackalloc float[TileRows * PanelWidth];
        for (int column = 0; column < Columns; column += PanelWidth)
        {
            int width = Math.Min(PanelWidth, Columns - column);
            for (int first = 0; first < count; first += TileRows)
            {
                MultiplyTile(x[(first * Rows)..], _panels.AsSpan(column * Rows, PanelWidth * Rows), tile);
                for (int i = first; i < Math.Min(first + TileRows, count); i++)
                    tile.Slice((i - first) * PanelWidth, width).CopyTo(product[(i * Columns + column)..]);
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

    private void MultiplyTile(ReadOnlySpan<float> x, ReadOnlySpan<float> panel, Span<float> tile)
    {
        // Past the end of x, its last row stands in; those results are not copied.
        int last = x.Length - Rows;
        ReadOnlySpan<float> x0 = x[..Rows], x1 = x.Slice(Math.Min(Rows, last), x0.Length);
        ReadOnlySpan<float> x2 = x.Slice(Math.Min(2 * Rows, last), x0.Length);
        ReadOnlySpan<float> x3 = x.Slice(Math.Min(3 * Rows, last), x0.Length);
        Pair sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        for (int k = 0; k < x0.Length; k++, panel = panel[PanelWidth..])
        {
            var w = new Pair(new Vector<float>(panel), new Vector<float>(panel[Lanes..]));
            (sum0, sum1) = (sum0.Plus(x0[k], w), sum1.Plus(x1[k], w));
            (sum2, sum3) = (sum2.Plus(x2[k], w), sum3.Plus(x3[k], w));
        }

        sum0.CopyTo(tile);
        sum1.CopyTo(tile[PanelWidth..]);
        sum2.CopyTo(tile[(2 * PanelWidth)..]);
        sum3.CopyTo(tile[(3 * PanelWidth)..]);
    }

    private readonly record struct Pair(Vector<float> Low, Vector<float> High)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Plus(float x, Pair w) => new(
            Vector.MultiplyAddEstimate(Vector.Create(x), w.Low, Low),
            Vector.MultiplyAddEstimate(Vector.Create(x), w.High, High));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void CopyTo(Span<float> destination)
        {
            Low.CopyTo(destination);
            High.CopyTo(destination[Lanes..]);
        }
    }
}
