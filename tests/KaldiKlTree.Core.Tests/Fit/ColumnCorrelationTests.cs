using KaldiKlTree.Core.Fit;

namespace KaldiKlTree.Core.Tests.Fit;

internal sealed class ColumnCorrelationTests
{
    /// <summary>With a common term of variance c beside their own of 1, columns correlate by c / (c + 1).</summary>
    [TestCase(13, 0f, 0.0)]
    [TestCase(13, 1f, 0.5)]
    [TestCase(500, 2f, 0.8)]
    public void A_common_term_correlates_all_columns(int columns, float weight, double expected)
    {
        ColumnCorrelation? found = Of(columns + 1, noise => [.. noise[1..].Select(own => own + (weight * noise[0]))]);

        Assert.That(new[] { found!.Overall, found.Adjacent }, Is.All.EqualTo(expected).Within(0.03));
    }

    /// <summary>Each column shares one of its two terms with the next, and none with the others.</summary>
    [Test]
    public void Overlapping_bands_correlate_only_with_their_neighbours()
    {
        ColumnCorrelation? found = Of(80, noise => [.. noise.Zip(noise[1..], (low, high) => low + high)]);

        Assert.That(new[] { found!.Overall, found.Adjacent }, Is.EqualTo(new[] { 0, 0.5 }).Within(0.03));
    }

    [Test]
    public void A_masked_class_is_left_out([Values(-1e9f, float.NegativeInfinity)] float mask) =>
        Assert.That(Of(1, noise => [mask, .. Enumerable.Repeat(noise[0], 12)])!.Overall, Is.EqualTo(1).Within(1e-9));

    [Test]
    public void A_few_columns_tell_nothing([Values(1, 2, 6)] int columns) =>
        Assert.That(Of(columns, noise => noise), Is.Null);

    private static ColumnCorrelation? Of(int terms, Func<float[], float[]> rowOf)
    {
        var random = new Random(1);
        float[] Noise() => [.. Enumerable.Range(0, terms).Select(_ => random.NextSingle())];
        IEnumerable<float[]> rows = Enumerable.Range(0, 5000).Select(_ => rowOf(Noise()));
        return ColumnCorrelation.Of([.. rows.Select(row => ColumnCorrelation.Probe(row))]);
    }
}
