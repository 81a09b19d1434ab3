using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Tests.Numerics;

public class VectorKernelTests
{
    [Test]
    public void Exp_agrees_with_the_runtime_over_its_whole_range()
    {
        var random = new Random(1);
        double worst = Enumerable.Range(0, 20_000).Select(i => (random.NextDouble() * 2 - 1) * (i % 2 == 0 ? 700 : 1))
            .Max(x => Math.Abs(VectorMath.Exp(Vector512.Create(x))[3] / Math.Exp(x) - 1));
        Assert.That(worst, Is.LessThan(1e-15));
    }

    [Test]
    public void Exp_of_minus_infinity_is_negligible() =>
        Assert.That(VectorMath.Exp(Vector512.Create(double.NegativeInfinity))[0], Is.InRange(0, 1e-300));

    [Test]
    public void Log_agrees_with_the_runtime_over_its_whole_range()
    {
        var random = new Random(2);
        double worst = Enumerable.Range(0, 20_000)
            .Select(i => Math.Exp((random.NextDouble() * 2 - 1) * (i % 2 == 0 ? 700 : 1)))
            .Max(x => Math.Abs(VectorMath.Log(Vector512.Create(x))[5] / Math.Log(x) - 1));
        Assert.That(worst, Is.LessThan(1e-15));
    }

    [Test]
    public void Rows_add_and_subtract_element_by_element([Values(0, 1, 7, 8, 9, 15, 16, 17, 81)] int length)
    {
        var random = new Random(length);
        double[] x = [.. Enumerable.Range(0, length).Select(_ => random.NextDouble())], y = [.. x.Select(Math.Sqrt)];
        double[] sum = new double[length], difference = [.. x];
        Rows.Add(x, y, sum);
        Rows.Subtract(difference, y, difference);
        Assert.That((sum, difference), Is.EqualTo((x.Zip(y, (a, b) => a + b), x.Zip(y, (a, b) => a - b))));
    }

    [Test]
    public void The_unseeded_generator_gives_the_sequence_of_glibc()
    {
        var random = new GlibcRandom();
        int[] drawn = [random.Next(), random.Next(), random.Next()];
        Assert.That(drawn, Is.EqualTo([1804289383, 846930886, 1681692777]));
    }

    [Test]
    public void One_value_that_is_not_finite_is_found_wherever_it_stands(
        [Values(1, 3, 4, 5, 9)] int length,
        [Values(double.NaN, double.PositiveInfinity, double.NegativeInfinity)] double bad)
    {
        double[] values = [.. Enumerable.Range(0, length).Select(i => i % 2 == 0 ? double.MaxValue : double.MinValue)];
        bool AreFiniteWithBadAt(int place) => Magnitudes.AreFinite([.. values[..place], bad, .. values[(place + 1)..]]);

        Assert.That(Magnitudes.AreFinite(values));
        Assert.That(Enumerable.Range(0, length).Where(AreFiniteWithBadAt), Is.Empty);
    }
}
