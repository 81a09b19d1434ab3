using KaldiKlTree.Core.Hmm;
using static KaldiKlTree.Core.Tests.Hmm.SampleHmms;

namespace KaldiKlTree.Core.Tests.Hmm;

internal sealed class TopologyTests
{
    private static IEnumerable<TestCaseData> BrokenHmms()
    {
        yield return Case("found 1", Final);
        yield return Case("the last state, 1, has a pdf class", State(0, 0, 1), State(1, 1));
        yield return Case("state 0 has a transition to state 5", State(0, 5), Final);
        yield return Case("two transitions to state 1", State(0, 1, 1), Final);
        yield return Case("probability 0", new HmmState(0, 0, [new(1, 0)]), Final);
        yield return Case("probability NaN", new HmmState(0, 0, [new(1, float.NaN)]), Final);
        yield return Case("state 1 has no transition", State(0, 1, 2), State(1), Final);
        yield return Case("no transition leads to state 1", State(0, 2), State(1, 2), Final);
        yield return Case("no state has pdf class 1", State(0, 1), State(2, 2), Final);
        yield return Case("pdf class -2", State(-2, 1), Final);
        yield return Case("self-loop but no pdf class", State(-1, 0, 1), State(0, 2), Final);
        yield return Case("leads to the final state but has no pdf class", State(0, 1), State(-1, 2), Final);
        yield return Case("no path leads", State(0, 0), State(1, 1, 2), Final);

        static TestCaseData Case(string message, params HmmState[] states) =>
            new TestCaseData(states, message).SetArgDisplayNames(message);
    }

    [TestCaseSource(nameof(BrokenHmms))]
    public void A_broken_HMM_is_refused_with_its_fault(HmmState[] states, string message) =>
        Assert.That(() => new PhoneHmm(states), Throws.TypeOf<KlTreeException>().With.Message.Contains(message));

    [Test]
    public void A_phone_may_stand_in_one_entry_only() => Assert.That(
        () => new Topology([new([1, 2], Chain), new([2], Ergodic)]),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("phone 2 is listed twice"));

    [Test]
    public void Pdf_classes_are_counted_by_phone_with_those_of_self_loops() => Assert.That(
        new Topology([new([1, 4], Chain), new([2], Ergodic)]).PdfClassCounts(), Is.EqualTo(new[] { 0, 2, 4, 0, 2 }));

    [Test]
    public void The_least_length_counts_the_emitting_states_of_the_shortest_path() =>
        Assert.That(All.Select(hmm => hmm.MinLength), Is.EqualTo(new[] { 3, 1, 3, 1 }));

    [Test]
    public void Frames_are_spread_over_as_many_states_as_they_can_reach()
    {
        Assert.That(
            Ergodic.SpreadEvenly(10), Is.EqualTo(new StateVisit[] { new(0, 2), new(1, 2), new(2, 3), new(3, 3) }));
        Assert.That(Ergodic.SpreadEvenly(3)!.Select(visit => visit.Frames), Is.EqualTo(new[] { 1, 1, 1 }));
        Assert.That(Ergodic.SpreadEvenly(2), Is.Null);
    }

    [Test]
    public void A_state_without_a_self_loop_gets_one_frame() => Assert.That(
        new PhoneHmm([State(0, 1, 2), State(1, 1, 2), Final]).SpreadEvenly(5),
        Is.EqualTo(new StateVisit[] { new(0, 1), new(1, 4) }));
}
