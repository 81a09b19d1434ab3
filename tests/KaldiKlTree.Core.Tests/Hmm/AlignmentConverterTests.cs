using CsCheck;
using KaldiKlTree.Core.Hmm;
using static KaldiKlTree.Core.Tests.Hmm.SampleHmms;

namespace KaldiKlTree.Core.Tests.Hmm;

internal sealed class AlignmentConverterTests
{
    private static readonly TiedHmms ThreeStates = Monophones(PhoneHmm.LeftToRight(3), phones: 3);

    [Test]
    public void Another_topology_keeps_the_phone_boundaries_and_gives_the_same_path_each_time()
    {
        var draws =
            Gen.Select(Gen.Int[0, All.Count - 1], Gen.Select(Gen.Int[1, 3], Gen.Int[3, 20]).Array[1, 6], Gen.Bool);
        Property.Check(draws, draw =>
        {
            var (kind, phones, reorder) = draw;
            TiedHmms to = Monophones(All[kind], phones: 3);
            int[] converted = Convert(to, new() { Reorder = reorder }, phones);
            Assert.That(PhonesOf(to.Model, converted), Is.EqualTo(phones));
            Assert.That(Convert(to, new() { Reorder = reorder }, phones), Is.EqualTo(converted));
            return true;
        });
    }

    [Test]
    public void A_phone_that_subsampling_leaves_too_short_borrows_from_its_neighbour()
    {
        // Every third frame gives lengths of 5, 1 and 5; on a tie the left neighbour lends.
        int[] converted = Convert(ThreeStates, new() { SubsamplingFactor = 3 }, (1, 15), (2, 3), (3, 15));

        Assert.That(PhonesOf(ThreeStates.Model, converted), Is.EqualTo(new[] { (1, 3), (2, 3), (3, 5) }));
    }

    [Test]
    public void Repeated_frames_keep_each_frame_in_its_phone()
    {
        TiedHmms chain = Monophones(Chain, phones: 3);

        int[] converted = Convert(chain, new() { SubsamplingFactor = 3, RepeatFrames = true }, (1, 4), (2, 3), (3, 4));

        Assert.That(
            converted.Select(id => chain.Model[id].Phone), Is.EqualTo(new[] { 1, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3 }));
    }

    [Test]
    public void An_utterance_too_short_for_the_new_topology_is_left_out_with_the_reason()
    {
        var converter = new AlignmentConverter(ThreeStates.Model, ThreeStates, new() { SubsamplingFactor = 3 });

        Assert.That(
            converter.TryConvert(Align(ThreeStates, true, (1, 6), (2, 6)), out _, out string? reason), Is.False);
        Assert.That(reason, Does.Contain("needs 6 frames").And.Contain("only 4"));
    }

    [Test]
    public void A_phone_map_changes_the_phones_and_keeps_their_paths() => Assert.That(
        Convert(ThreeStates, new() { PhoneMap = [-1, 3, 1] }, (1, 7), (2, 4)),
        Is.EqualTo(Align(ThreeStates, reorder: true, (3, 7), (1, 4))));

    [Test]
    public void A_phone_that_the_map_lacks_is_named() => Assert.That(
        () => Convert(ThreeStates, new() { PhoneMap = [-1, 3] }, (2, 4)),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("lacks phone 2"));

    [Test]
    public void An_empty_alignment_stays_empty([Values] bool repeat) =>
        Assert.That(Convert(ThreeStates, new() { SubsamplingFactor = 3, RepeatFrames = repeat }), Is.Empty);

    private static int[] Convert(TiedHmms to, ConversionOptions options, params (int Phone, int Frames)[] phones)
    {
        var converter = new AlignmentConverter(ThreeStates.Model, to, options);
        return converter.TryConvert(
            Align(ThreeStates, reorder: false, phones), out int[]? converted, out string? reason)
            ? converted
            : throw new AssertionException(reason);
    }
}
