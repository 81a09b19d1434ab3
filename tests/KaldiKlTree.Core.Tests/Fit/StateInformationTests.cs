using KaldiKlTree.Core.Fit;

namespace KaldiKlTree.Core.Tests.Fit;

internal sealed class StateInformationTests
{
    private const int States = 16;

    /// <summary>With equally likely states, a class that names one of k equal groups tells log k of log 16.</summary>
    [TestCase(16, 1.0)]
    [TestCase(4, 0.5)]
    [TestCase(2, 0.25)]
    [TestCase(1, 0.0)]
    public void The_fit_is_the_share_of_the_entropy_that_the_class_tells(int groups, double expected) =>
        Assert.That(MeasuresOf((state, _) => state % groups).Fit, Is.EqualTo(expected).Within(0.01));

    /// <summary>Counted naively, a sample of this size would show a fit of a tenth.</summary>
    [Test]
    public void Many_unrelated_classes_do_not_pass_for_a_fit() =>
        Assert.That(MeasuresOf((_, random) => random.Next(2000)).Fit, Is.LessThan(0.01));

    /// <summary>As the outputs of a network with many states for each phone do.</summary>
    [Test]
    public void Many_classes_for_each_state_fit_and_show_no_division()
    {
        FitMeasures measures = MeasuresOf((state, random) => (100 * state) + random.Next(100));

        Assert.That(measures.Fit, Is.EqualTo(1).Within(0.01));
        Assert.That((measures.BestLag, measures.Division), Is.EqualTo((0, (Division?)null)));
    }

    [Test]
    public void A_few_frames_give_no_measures() =>
        Assert.That(FitMeasures.Of(new FitSample([new("a", [0, 1, 2], [0, 1, 2])], 0, 0)), Is.Null);

    private static FitMeasures MeasuresOf(Func<int, Random, int> winnerOf)
    {
        var random = new Random(1);
        Excerpt Next(int index)
        {
            int[] states = [.. Enumerable.Range(0, 100).SelectMany(_ => Enumerable.Repeat(random.Next(States), 3))];
            return new Excerpt($"{index}", states, [.. states.Select(state => winnerOf(state, random))]);
        }

        return FitMeasures.Of(new FitSample([.. Enumerable.Range(0, 150).Select(Next)], 0, 0))!;
    }
}
