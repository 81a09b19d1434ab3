using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Tests.Numerics;

internal sealed class PackedMatrixTests
{
    [Test]
    public void The_product_agrees_with_its_scalar_twin(
        [Values(0, 1, 3, 4, 5)] int frames, [Values(1, 9)] int rows, [Values(1, 7, 8, 9, 16, 17, 33)] int columns)
    {
        var random = new Random(7);
        var matrix = new PackedMatrix(rows, columns);
        for (int i = 0; i < rows * columns; i++)
            matrix[i / columns, i % columns] = random.NextSingle();
        float[] x = [.. Enumerable.Range(0, frames * rows).Select(_ => random.NextSingle())];
        float[] vector = new float[frames * columns], scalar = new float[frames * columns];

        matrix.Multiply(x, vector);
        matrix.MultiplyScalar(x, scalar);

        Assert.That(vector, Is.EqualTo(scalar).Within(1e-5));
    }
}
