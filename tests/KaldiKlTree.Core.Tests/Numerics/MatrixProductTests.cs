using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Tests.Numerics;

internal sealed class MatrixProductTests
{
    private const int Width = PackedMatrix.PanelWidth;

    [Test]
    public void Every_vector_width_gives_the_bits_of_the_scalar_twin(
        [Values(1, 5, 6, 7, 40)] int rows, [Values(1, 31, 32, 33, 70)] int depth, [Values] bool isTransposed)
    {
        var random = new Random(rows + depth);
        PackedMatrix stored = isTransposed ? Draw(random, depth, rows + 2) : Draw(random, rows + 2, depth);
        MatrixView x = isTransposed ? stored.View.Transposed : stored.View;
        PackedMatrix w = Draw(random, depth, Width);
        float[] widest = new float[rows * Width], avx2 = new float[rows * Width], scalar = new float[rows * Width];

        MatrixProduct.Multiply(x, firstRow: 2, w.Panel(0), widest);
        MatrixProduct.Multiply256(x, firstRow: 2, w.Panel(0), avx2);
        MatrixProduct.MultiplyScalar(x, firstRow: 2, w.Panel(0), scalar);

        Assert.That(widest, Is.EqualTo(scalar));
        Assert.That(avx2, Is.EqualTo(scalar));
        float Left(int k) => isTransposed ? stored[k, 2] : stored[2, k];
        Assert.That(scalar[3], Is.EqualTo(Enumerable.Range(0, depth).Sum(k => (double)Left(k) * w[k, 3])).Within(1e-5));
    }

    [Test]
    public void A_view_that_reaches_past_its_values_is_refused() => Assert.That(
        () => MatrixView.OfRows(new float[10], rows: 3, columns: 5, rowStep: 3).Rows, Throws.ArgumentException);

    private static PackedMatrix Draw(Random random, int rows, int columns) => PackedMatrix.FromRows(
        [.. Enumerable.Range(0, rows * columns).Select(_ => random.NextSingle() - 0.5f)], rows, columns);
}
