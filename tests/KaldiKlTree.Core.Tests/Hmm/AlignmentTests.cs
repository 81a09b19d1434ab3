using CsCheck;
using KaldiKlTree.Core.Hmm;
using static KaldiKlTree.Core.Tests.Hmm.SampleHmms;

namespace KaldiKlTree.Core.Tests.Hmm;

internal sealed class AlignmentTests
{
    /// <summary>Phone 1 has the ids 1 to 4 and phone 2 has 5 to 8; the odd ones are self-loops.</summary>
    private static readonly TiedHmms TwoStates = Monophones(PhoneHmm.LeftToRight(2), phones: 2);

    [TestCase(false, new[] { 1, 2, 3, 3, 4, 6, 8 })]
    [TestCase(true, new[] { 2, 1, 4, 3, 3, 6, 8 })]
    public void Self_loops_stand_on_the_chosen_side_of_the_forward_transition(bool reorder, int[] expected) =>
        Assert.That(Align(TwoStates, reorder, (1, 5), (2, 2)), Is.EqualTo(expected));

    [Test]
    public void Both_orders_give_the_same_phones_and_turn_into_each_other()
    {
        var draws = Gen.Select(Gen.Int[0, All.Count - 1], Gen.Select(Gen.Int[1, 2], Gen.Int[3, 9]).Array[1, 6]);
        Property.Check(draws, draw =>
        {
            var (kind, phones) = draw;
            TiedHmms hmms = Monophones(All[kind], phones: 2);
            int[] plain = Align(hmms, reorder: false, phones), reordered = Align(hmms, reorder: true, phones);
            Assert.That(PhonesOf(hmms.Model, reordered), Is.EqualTo(phones));
            Assert.That(PhonesOf(hmms.Model, plain), Is.EqualTo(phones));

            Alignment.SwitchOrder(hmms.Model, plain);
            Assert.That(plain, Is.EqualTo(reordered));
            return true;
        });
    }

    [TestCase(new[] { 2, 4, 6 }, new[] { 2, 1 }, TestName = "{m}(cut at the end)")]
    [TestCase(new[] { 4, 6, 8 }, new[] { 1, 2 }, TestName = "{m}(cut at the start)")]
    [TestCase(new[] { 2, 6, 8 }, new[] { 1, 2 }, TestName = "{m}(a phone left midway)")]
    public void A_broken_alignment_is_still_cut_into_phones(int[] alignment, int[] lengths)
    {
        var phones = new List<PhoneSegment>();

        Assert.That(Alignment.SplitIntoPhones(TwoStates.Model, alignment, phones), Is.False);
        Assert.That(phones.Select(phone => phone.Length), Is.EqualTo(lengths));
    }

    [Test]
    public void An_id_of_another_model_is_refused_with_its_frame([Values(0, -1, 9)] int id) => Assert.That(
        () => Alignment.SplitIntoPhones(TwoStates.Model, [2, id], []),
        Throws.TypeOf<KlTreeException>().With.Message.StartsWith($"frame 1 has transition id {id}"));

    [Test]
    public void A_path_that_the_topology_lacks_is_refused() => Assert.That(
        () => TwoStates.AppendPhone([1], [new StateVisit(0, 2)], reorder: true, []),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("end in state 0"));
}
