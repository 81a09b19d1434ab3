using KaldiKlTree.Core.Accumulation;

namespace KaldiKlTree.Core.Tests.Accumulation;

internal sealed class RowMatchingTests
{
    [TestCase(null, 1, 0, 7, 7, 7)]
    [TestCase(null, 3, 0, 7, 7, 7)]
    [TestCase(null, 1, 2, 7, 5, 9)]
    [TestCase(2, 1, 0, 8, 4, 4)]
    [TestCase(2, 1, 0, 7, 3, 4)]
    [TestCase(2, 1, 1, 7, 2, 5)]
    [TestCase(1, 3, 0, 4, 10, 12)]
    [TestCase(2, 3, 0, 4, 5, 6)]
    [TestCase(null, 1, 5, 2, 1, 7)]
    public void The_rows_that_fit_an_alignment_are(int? stride, int step, int tolerance, int frames, int min, int max)
    {
        var matching = new RowMatching { Stride = stride, Step = step, Tolerance = tolerance };

        IEnumerable<int> accepted = Enumerable.Range(0, 30).Where(rows => matching.Accepts(rows, frames));

        Assert.That(accepted, Is.EqualTo(Enumerable.Sequence(min, max, 1)));
    }

    [TestCase(2, 1, 7, "0 0 1 1 2 2 3")]
    [TestCase(null, 1, 6, "0 1 2 3 3 3")]
    [TestCase(null, 1, 2, "0 1")]
    [TestCase(2, 3, 3, "0 1 3")]
    public void Each_frame_gets_the_row_that_covers_it(int? stride, int step, int frames, string expected)
    {
        float[] rows = [0, 1, 2, 3], buffer = [];

        UtteranceFrames spread =
            new RowMatching { Stride = stride, Step = step }.Spread(new(rows, 1), frames, ref buffer);

        Assert.That(string.Join(' ', spread.Values.ToArray()), Is.EqualTo(expected));
    }

    [TestCase(1, -1, "give `LengthTolerance=1`")]
    [TestCase(1, 2, "give `LengthTolerance=2`")]
    [TestCase(2, 0, "give `Stride=2`")]
    [TestCase(2, -1, "give `Stride=2` `LengthTolerance=1`")]
    [TestCase(4, 0, "give `Stride=4`")]
    [TestCase(1, 40, "the same segments")]
    public void The_advice_ends_with_the_options_that_fit(int stride, int extraRows, string ending) => Assert.That(
        AdviceOn(frames => new WrongShape((frames / stride) + extraRows, 50, frames)), Does.EndWith(ending));

    [Test]
    public void A_transposed_matrix_is_named_at_any_stride([Values(1, 2)] int stride) =>
        Assert.That(AdviceOn(frames => new WrongShape(50, frames / stride, frames)), Does.Contain("transposed"));

    [Test]
    public void The_cause_that_loses_most_utterances_comes_first()
    {
        var counts = new UtteranceCounts { Missing = Skipped.None.With(new("a", 1, 0)) };
        counts.Admit("b", rows: 9, columns: 2, alignedFrames: 10);
        counts.Admit("c", rows: 9, columns: 2, alignedFrames: 10);

        Assert.That(
            () => counts.Check("table", _ => { }),
            Throws.TypeOf<KlTreeException>().With.Message.Match("differ in length.*have no alignment"));
    }

    private static string AdviceOn(Func<int, WrongShape> shapeOf) =>
        new LengthAdvice([.. Enumerable.Sequence(100, 900, 37).Select(shapeOf)], new(), areMost: true).ToString();
}
