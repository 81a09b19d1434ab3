using KaldiKlTree.Core.Network;

namespace KaldiKlTree.Core.Tests.Network;

internal sealed class SoftmaxTests
{
    [Test]
    public void Posteriors_follow_the_formula([Values(1, 7, 8, 9, 1000)] int classes, [Values(1, 40)] float spread)
    {
        var random = new Random(classes);
        float[] logits = [.. Enumerable.Range(0, classes).Select(_ => spread * random.NextSingle())];
        var softmax = new Softmax(classes);
        float[] posteriors = new float[classes];

        softmax.Compute(logits);
        softmax.GetPosteriors(factor: 2, posteriors);

        double total = logits.Sum(logit => Math.Exp(logit));
        Assert.That(softmax.LogNormalizer, Is.EqualTo(Math.Log(total)).Within(1e-5));
        Assert.That(posteriors, Is.EqualTo(logits.Select(logit => 2 * Math.Exp(logit) / total)).Within(1e-3).Percent);
    }

    [Test]
    public void Logits_that_have_overflowed_show([Values(float.NaN, float.PositiveInfinity)] float logit)
    {
        var softmax = new Softmax(3);
        softmax.Compute([0, logit, 1]);
        Assert.That(float.IsFinite(softmax.LogNormalizer), Is.False);
    }
}
