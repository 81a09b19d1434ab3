using KaldiKlTree.Core.Accumulation;

namespace KaldiKlTree.Core.Tests.Accumulation;

internal sealed class UtteranceCountsTests
{
    [TestCase(34, 100, "`SubsamplingFactor=3`")]
    [TestCase(401, 100, "subsample-feats --n=4")]
    [TestCase(98, 100, "`LengthTolerance=2`")]
    [TestCase(40, 100, "follow no rule")]
    public void The_remedy_follows_the_ratio_of_the_lengths(int frames, int aligned, string remedy)
    {
        var counts = new UtteranceCounts();
        counts.Admit("a", frames, columns: 7, aligned);

        Assert.That(
            () => counts.Check("post.ark", Assert.Fail),
            Throws.TypeOf<KlTreeException>().With.Message.Contains($"'a' with {frames} frames against {aligned}")
                .And.Message.Contains(remedy));
    }

    [Test]
    public void The_counts_of_jobs_add_up_and_losing_most_is_said_plainly()
    {
        var first = new UtteranceCounts { Missing = Skipped.None.With(new("sp-a", 9, 0)).With(new("sp-b", 9, 0)) };
        var second = first with { Used = 1, AlignedKey = "a" };
        var warnings = new List<string>();

        (first + second).Check("post.ark", warnings.Add);

        Assert.That(warnings, Has.Count.EqualTo(2));
        Assert.That(warnings[0], Does.Contain("4 of 5 utterances have no alignment").And.Contain("keys such as 'a'"));
        Assert.That(warnings[1], Does.Contain("only 1 of 5"));
    }
}
