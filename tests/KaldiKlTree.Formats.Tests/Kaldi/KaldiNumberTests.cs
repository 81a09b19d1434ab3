using System.Globalization;
using CsCheck;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.Kaldi;

internal sealed class KaldiNumberTests
{
    [TestCase(0.0, "0")]
    [TestCase(-0.0, "-0")]
    [TestCase(0.0001, "0.0001")]
    [TestCase(0.00001, "1e-05")]
    [TestCase(1234567.0, "1234567")]
    [TestCase(9999999.5, "1e+07")]
    [TestCase(1234568.5, "1234568")]
    [TestCase(1024.0625, "1024.062")]
    [TestCase(1024.1875, "1024.188")]
    [TestCase(-1.5e300, "-1.5e+300")]
    [TestCase(double.NegativeInfinity, "-inf")]
    public void Numbers_are_written_as_c_writes_them_with_ties_to_even(double value, string expected) =>
        Assert.That(KaldiNumber.Format(value), Is.EqualTo(expected));

    [Test]
    public void Numbers_of_all_sizes_agree_with_printf()
    {
        var random = new Random(1);
        double[] values =
        [
            .. Enumerable.Range(0, 3000).Select(_ => (double)(float)Math.Exp((random.NextDouble() - 0.5) * 170)),
            .. Enumerable.Range(0, 3000).Select(_ => random.Next(1 << 24) / (double)(1 << random.Next(12))),
            .. Enumerable.Range(-30, 60).SelectMany(n => new[] { Math.Pow(10, n), Math.BitDecrement(Math.Pow(10, n)) }),
        ];
        using var folder = new TempFolder();
        File.WriteAllLines(folder["values"], values.Select(value => value.ToString("R", CultureInfo.InvariantCulture)));
        string printed = ReadAll($"LC_ALL=C awk '{{ printf \"%.7g\\n\", $1 }}' {folder["values"]}|");

        Assert.That(values.Select(value => KaldiNumber.Format(value)), Is.EqualTo(printed.TrimEnd().Split('\n')));
    }

    [Test]
    public void Exact_text_reads_back_to_the_same_float() => Property.Check(
        Gen.Int.Uniform.Select(BitConverter.Int32BitsToSingle).Array[50],
        values =>
        {
            using var bytes = new MemoryStream();
            var writer = new KaldiWriter(bytes, binary: false) { ExactText = true };
            writer.WriteVector<float>(values);
            writer.Flush();
            return Reader(bytes.ToArray()).ReadVector<float>().SequenceEqual(values);
        });

    [Test]
    public void Short_numbers_are_parsed_to_the_bits_of_the_runtimes_parser()
    {
        var random = new Random(1);
        string[] numbers = [.. Enumerable.Range(0, 100_000).Select(_ =>
            (random.Next(2) == 0 ? "-" : "")
            + $"{random.Next(1 << random.Next(27)):D13}".Insert(random.Next(1, 14), "."))];
        string text = $"[ {string.Join(' ', numbers)} ]";

        Assert.That(Reader(text).ReadVector<float>().Select(BitConverter.SingleToInt32Bits).SequenceEqual(
            numbers.Select(n => BitConverter.SingleToInt32Bits(float.Parse(n, CultureInfo.InvariantCulture)))));
        Assert.That(Reader(text).ReadVector<double>().SequenceEqual(
            numbers.Select(n => double.Parse(n, CultureInfo.InvariantCulture))));
    }

    [Test]
    public void Infinity_and_nan_are_read_in_every_spelling() => Assert.That(
        Reader("[ inf -inf -Infinity nan -nan +1.5E2]").ReadVector<float>(),
        Is.EqualTo(new[] { 1 / 0f, -1 / 0f, -1 / 0f, float.NaN, float.NaN, 150 }));

    [Test]
    public void A_decimal_comma_is_refused_with_its_line() => Assert.That(
        Refusal(() => Reader("\n[ 0,5 ]").ReadVector<float>()),
        Is.EqualTo("file: line 2: expected a number, found ',5'"));
}
