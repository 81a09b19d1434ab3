using System.IO.Compression;
using CsCheck;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.Tests.Htk;

internal sealed class FeatureFileTests
{
    private static readonly float[] Values = [1, -2, 5, 3, 0.5f, 5, -1, 4, 5];

    [Test]
    public void The_files_that_Kaldi_wrote_are_read_and_written_alike()
    {
        using var table = TableReader.Open($"ark:{TestPaths.TestData("formats/float.ark")}", IoOptions.Default);
        int count = 0;
        for (var matrix = new MatrixRecord(); table.TryRead(matrix, out string? key); count++)
        {
            byte[] kaldi = File.ReadAllBytes(TestPaths.TestData($"formats/htk/{key}.fea"));
            Assert.That(Read(kaldi).Values, Is.EqualTo(matrix.ToArray()));
            Assert.That(Write("USER", false, matrix.ToArray(), matrix.Columns), Is.EqualTo(kaldi));
        }

        Assert.That(count, Is.EqualTo(3));
    }

    [Test]
    public void Every_kind_round_trips_in_both_byte_orders(
        [Values("LPC", "LPREFC_C", "MFCC_E_N_D_A_Z_K", "MELSPEC_C_K", "PLP_0_D_A_T")] string kind,
        [Values] bool littleEndian) =>
        Property.Check(
            Gen.Select(Gen.Int[1, 64], Gen.Int[0, 5]).SelectMany((columns, rows) =>
                Gen.Int[-800, 800].Select(x => x / 8f).Array[columns * rows].Select(values => (columns, values))),
            draw =>
            {
                HtkFeatures read = Read(Write(kind, littleEndian, draw.values, draw.columns));
                float step = read.Header.Kind.IsCompressed ? 200f / 65534 : 0;
                return read.Header.Dimension == draw.columns && read.Values.Length == draw.values.Length
                    && read.Values.Zip(draw.values).All(pair => Math.Abs(pair.First - pair.Second) <= step);
            },
            draws: 20);

    [Test]
    public void Scaled_reflection_coefficients_are_fractions_of_32767() => Assert.That(
        Read(Convert.FromHexString("00000001 000186A0 0004 0005 7FFF C000".Replace(" ", ""))).Values,
        Is.EqualTo(new[] { 1, -16384f / 32767 }));

    [TestCase("0000", "WAVEFORM")]
    [TestCase("000A", "DISCRETE")]
    public void Kinds_without_vectors_are_refused_by_name(string code, string name) => Assert.That(
        () => Read(Convert.FromHexString($"00000001000186A00002{code}0001")),
        Throws.InstanceOf<KlTreeException>().With.Message.Contains($"the kind {name}"));

    [Test]
    public void A_range_includes_both_ends_in_a_gzipped_file_too()
    {
        using var folder = new TempFolder();
        using (var gzip = new GZipStream(File.Create(folder["a.gz"]), CompressionLevel.Fastest))
            gzip.Write(Write("USER_K", true, Values, 3));
        Assert.That(new FeatureEntry("a", folder["a.gz"], new(1, 2)).Load().Values, Is.EqualTo(Values[3..]));
        Assert.That(
            () => new FeatureEntry("a", folder["a.gz"], new(1, 3)).Load(),
            Throws.InstanceOf<KlTreeException>().With.Message.Contains("past the last frame, 2"));
    }

    [Test]
    public void A_file_cut_at_any_length_is_refused([Values("USER", "USER_C_K")] string kind)
    {
        byte[] file = Write(kind, false, Values, 3);
        for (int length = 0; length < file.Length; length++)
            Assert.That(() => Read(file[..length]), Throws.InstanceOf<KlTreeException>());
    }

    [Test]
    public void The_checksum_catches_any_flipped_bit_after_the_header()
    {
        byte[] file = Write("USER_C_K", false, Values, 3);
        for (int bit = 8 * FeatureHeader.Size; bit < 8 * file.Length; bit++)
        {
            byte[] damaged = [.. file];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.That(() => Read(damaged), Throws.InstanceOf<KlTreeException>().With.Message.Contains("checksum"));
        }
    }

    [Test]
    public void Values_that_are_not_finite_cannot_be_compressed([Values(float.NaN, float.NegativeInfinity)] float x) =>
        Assert.That(
            () => Write("USER_C", false, [1, x], 1),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("column 0"));

    private static HtkFeatures Read(byte[] file)
    {
        using var reader = new ByteReader(new MemoryStream(file), "test");
        return FeatureReader.Read(reader);
    }

    private static byte[] Write(string kind, bool littleEndian, float[] values, int columns)
    {
        Assert.That(ParameterKind.TryParse(kind, out ParameterKind parsed));
        using var stream = new MemoryStream();
        new FeatureWriter(parsed, 100_000, littleEndian).Write(stream, values, columns);
        return stream.ToArray();
    }
}
