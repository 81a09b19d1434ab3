using MathNet.Numerics.LinearAlgebra;

namespace KaldiKlTree.Library.Tests;

internal sealed class MatrixTests
{
    /// <summary>What <c>testdata/formats/numpy/make.py</c> saves in every form.</summary>
    private static readonly float[] Saved = [-1, -0.75f, -0.5f, -0.25f, 0, 0.25f];

    [Test]
    public void A_matrix_shares_the_memory_that_it_is_given()
    {
        float[] values = new float[6];
        var matrix = new FloatMatrix(values, 2, 3);

        matrix[1][0] = 7;

        Assert.That(values, Is.EqualTo(new float[] { 0, 0, 0, 7, 0, 0 }));
        Assert.That(() => matrix[2].Length, Throws.InstanceOf<ArgumentOutOfRangeException>());
        Assert.That(() => new FloatMatrix(values, 2, 2), Throws.ArgumentException);
    }

    [Test]
    public void MathNet_sees_the_same_rows_and_columns()
    {
        Matrix<float> theirs = new FloatMatrix(Saved, 2, 3).ToMathNet();
        FloatMatrix transposed = FloatMatrix.FromMathNet(theirs.Transpose());

        Assert.That(theirs.ToArray(), Is.EqualTo(new[,] { { -1, -0.75f, -0.5f }, { -0.25f, 0, 0.25f } }));
        Assert.That(transposed[2].ToArray(), Is.EqualTo([-0.5f, 0.25f]));
        Assert.That(FloatMatrix.FromMathNet(new FloatMatrix(default, 0, 0).ToMathNet()).Rows, Is.Zero);
    }

    [Test]
    public void Any_npy_file_is_written_back_as_NumPy_saves_floats([Range(1, 3)] int version)
    {
        using var folder = new TempFolder();
        FloatMatrix matrix = NumPyFiles.ReadMatrix(TestPaths.TestData($"samples/npy/version{version}.npy"));

        NumPyFiles.WriteMatrix(folder["a.npy"], matrix);

        Assert.That(matrix.Values.ToArray(), Is.EqualTo(Saved));
        AssertSameBytes(folder["a.npy"], TestPaths.TestData("samples/npy/version1.npy"));
    }

    [Test]
    public void An_npz_file_is_a_table()
    {
        using var lookup = new KaldiTableLookup($"npz:{Format("numpy/forms-compressed.npz")}");

        Assert.That(lookup.TryGetMatrix("f8-big-F", out FloatMatrix? matrix));
        Assert.That(matrix!.Values.ToArray(), Is.EqualTo(Saved));
        Assert.That(Matrices($"npz:{Format("numpy/forms.npz")}"), Has.Count.EqualTo(14));
        Assert.That(() => NumPyFiles.ReadMatrix(Format("float.ark")), Throws.TypeOf<KaldiFormatException>());
    }

    [Test]
    public void A_single_matrix_is_the_value_of_an_archives_entry()
    {
        using var folder = new TempFolder();

        KaldiFiles.WriteMatrix(folder["a.mat"], KaldiFiles.ReadMatrix($"{Format("cm.ark")}:856"));

        Assert.That(
            File.ReadAllBytes(folder["a.mat"]), Is.EqualTo(File.ReadAllBytes(Format("cm.decoded.ark"))[2059..3478]));
    }
}
