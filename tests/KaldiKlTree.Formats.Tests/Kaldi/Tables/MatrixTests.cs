using System.Runtime.InteropServices;
using CsCheck;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.Kaldi.Tables;

internal sealed class MatrixTests
{
    private static readonly Gen<(float[] Values, int Columns)> Matrices =
        from columns in Gen.Int[1, 20]
        from rows in Gen.Int[1, 20]
        from values in Gen.Int[-10_000, 10_000].Select(n => n / 8f).Array[rows * columns]
        select (values, columns);

    [Test]
    public void Vector_decoding_gives_the_bits_of_its_scalar_twin(
        [Values(1, 3, 4, 5, 17, 255, 256, 257, 515)] int rows,
        [Values(1, 3, 7, 8, 13, 15, 16, 17, 39)] int columns,
        [Values(37.1f, 1e-36f)] float range)
    {
        var layout = new MatrixLayout(MatrixEncoding.ColumnBytes, rows + 1, columns + 1, -range / 3, range);
        byte[] body = new byte[layout.ByteCount];
        new Random(rows * columns).NextBytes(body);
        (float[] vector, float[] scalar) = (new float[rows * columns], new float[rows * columns]);

        new ColumnBytes(layout, body).Decode(1, 1, columns, vector);
        new ColumnBytes(layout, body).DecodeScalar(1, 1, columns, scalar);

        Assert.That(MemoryMarshal.AsBytes<float>(vector).SequenceEqual(MemoryMarshal.AsBytes<float>(scalar)));
    }

    [Test]
    public void A_plain_matrix_survives_either_form([Values] bool binary) => Property.Check(
        Matrices, matrix => Copy(matrix.Values, matrix.Columns, binary, null).ToArray().SequenceEqual(matrix.Values));

    // The coarsest step is a 63rd of the range, and rounding loses half of a step.
    [TestCase(2, 0.5 / 63)]
    [TestCase(3, 0.5 / 65535)]
    [TestCase(5, 0.5 / 255)]
    public void Compression_loses_at_most_half_a_step(int method, double share) => Property.Check(Matrices, matrix =>
    {
        double bound = (1.05 * share * (matrix.Values.Max() - matrix.Values.Min())) + 1e-3;
        float[] copy = Copy(matrix.Values, matrix.Columns, true, (CompressionMethod)method).ToArray();
        return copy.Zip(matrix.Values).All(pair => Math.Abs(pair.First - pair.Second) <= bound);
    });

    [Test]
    public void A_range_selects_the_same_values_in_every_encoding([Values(null, 2, 3, 5)] int? method)
    {
        MatrixRecord matrix =
            Copy([.. Enumerable.Range(0, 120).Select(n => n * 0.5f)], 12, true, (CompressionMethod?)method);
        float[] expected = [.. matrix.ToArray().Chunk(12).Skip(7).SelectMany(row => row[2..11])];

        matrix.Select(MatrixRange.SplitOff("a[7:12,2:10]").Range!.Value);

        Assert.That(matrix.ToArray(), Is.EqualTo(expected));
    }

    [Test]
    public void A_view_holds_the_selected_values([Values("a[7:9]", "a[7:9,2:10]")] string range, [Values] bool packed)
    {
        MatrixRecord matrix = Copy(
            [.. Enumerable.Range(0, 120).Select(n => n * 0.5f)], 12, true, packed ? CompressionMethod.Automatic : null);
        matrix.Select(MatrixRange.SplitOff(range).Range!.Value);
        float[] buffer = [];

        Assert.That(matrix.View(ref buffer).ToArray(), Is.EqualTo(matrix.ToArray()));
    }

    [Test]
    public void An_empty_compressed_matrix_is_read_with_or_without_kaldis_stray_bytes([Values(16, 20)] int header)
    {
        byte[] entry = [.. "a \0BCM "u8, .. new byte[header]];
        using var archive = new ArchiveReader(new KaldiReader(new MemoryStream([.. entry, .. entry]), "file"));
        var matrix = new MatrixRecord();

        Assert.That(Enumerable.Range(0, 3).Count(attempt => archive.TryRead(matrix, out _)), Is.EqualTo(2));
        Assert.That(matrix.Rows, Is.Zero);
    }

    [Test]
    public void Nan_cannot_be_compressed() => Assert.That(
        Refusal(() => Copy([1, float.NaN], 1, true, CompressionMethod.Automatic)), Does.Contain("NaN or infinity"));

    [TestCase(-3, 2, "byte 5: expected a row count from 0 to 16777216, found -3")]
    [TestCase(1, 1 << 21, "expected a column count from 0 to 1048576")]
    [TestCase(1 << 20, 1 << 20, "expected at most 500000000 values")]
    [TestCase(20_000, 20_000, "the file is cut off")]
    public void A_declared_size_is_checked_before_memory_is_taken(int rows, int columns, string expected)
    {
        byte[] header = Written(true, writer =>
        {
            writer.WriteToken("FM");
            writer.WriteInt32(rows);
            writer.WriteInt32(columns);
        });
        var pipe = new IoOptions { StandardInput = new MemoryStream(header) };
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.That(Refusal(() => new MatrixRecord().ReadFile("-", pipe)), Does.Contain(expected));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(8 << 20));
    }

    [Test]
    public void A_matrix_larger_than_every_buffer_arrives_whole_through_a_pipe()
    {
        float[] values = [.. Enumerable.Range(0, 1_000_000).Select(n => (float)n)];
        var bytes = new MemoryStream(Written(true, writer => writer.WriteMatrix<float>(values, 1000, 1000)));
        var matrix = new MatrixRecord();

        matrix.ReadFile("-", new IoOptions { StandardInput = bytes });

        Assert.That(matrix.ToArray().AsSpan().SequenceEqual(values));
    }

    private static MatrixRecord Copy(float[] values, int columns, bool binary, CompressionMethod? method)
    {
        byte[] bytes = Written(binary, w => MatrixRecord.Write(w, values, values.Length / columns, columns, method));
        var matrix = new MatrixRecord();
        matrix.Read(new KaldiReader(new MemoryStream(bytes), "file"));
        return matrix;
    }
}
