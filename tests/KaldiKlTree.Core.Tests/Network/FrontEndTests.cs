using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Network;

namespace KaldiKlTree.Core.Tests.Network;

internal sealed class FrontEndTests
{
    [Test]
    public void A_row_is_the_centred_features_and_their_first_and_second_slopes_times_the_scales()
    {
        // Column k is (k + 1)·t², whose slope is 2(k + 1)·t and whose second slope is 2(k + 1).
        const int Dimension = 5, Frame = 6;
        int[] factors = [.. Enumerable.Range(1, Dimension)];
        float[] features = [.. Enumerable.Range(0, 12).SelectMany(t => factors.Select(k => 1f * k * t * t))];
        float[] mean = [.. Enumerable.Repeat(10f, Dimension)];
        var frontEnd = new FrontEnd(mean, mean, [.. Enumerable.Repeat(0.5f, 3 * Dimension)], Context: 0, false);
        float[] row = new float[frontEnd.LengthFor(1)];

        frontEnd.Apply(features, mean, Frame, row);

        double[] expected =
        [
            .. factors.Select(k => (k * Frame * Frame) - 10),
            .. factors.Select(k => 2 * k * Frame),
            .. factors.Select(k => 2 * k),
        ];
        Assert.That(row, Is.EqualTo(expected.Select(value => value / 2)).Within(1e-4));
    }

    [Test]
    public void The_edge_frames_stand_for_the_context_beyond_them()
    {
        var frontEnd = new FrontEnd([0], [1], [1], Context: 2, false);
        float[] rows = new float[frontEnd.LengthFor(3)];
        frontEnd.Apply([1, 2, 3], [0], firstFrame: 0, rows);
        Assert.That(rows, Is.EqualTo([1, 1, 1, 2, 3, 3, 3]));
    }

    [Test]
    public void A_speaker_with_one_frame_keeps_most_of_it_and_one_with_many_loses_the_mean()
    {
        var frontEnd = new FrontEnd([4], [1], [1], Context: 0, true);
        Assert.That(frontEnd.MeanOf(FeatureMoments.OfUtterance([10], 1)), Is.EqualTo([5]));
        Assert.That(frontEnd.MeanOf(FeatureMoments.OfSums(100_000, [1e6])), Is.EqualTo([10]).Within(0.001));
    }

    [Test]
    public void Deviations_are_those_within_utterances_and_exactly_zero_for_a_constant()
    {
        var moments = FeatureMoments.OfUtterance([1, 0.1f, 3, 0.1f], dimension: 2);
        moments.Add(FeatureMoments.OfUtterance([101, 7, 103, 7], dimension: 2));
        Assert.That(moments.Deviations(), Is.EqualTo([1, 0]));
        Assert.That(moments.Means()[0], Is.EqualTo(52));
    }

    [Test]
    public void Running_on_every_third_frame_gives_those_rows_of_the_whole_however_long_the_utterance()
    {
        const int Frames = 700, Classes = 4;
        var random = new Random(1);
        var frontEnd = new FrontEnd([0, 0], [1, 1], [1, 2, 3, 4], Context: 3, false);
        Layer[] layers = Layer.CreateRandom([frontEnd.InputLength, 9, Classes], 0);
        var network = new AuxiliaryNetwork(frontEnd, layers, new(NetworkTargets.States, [], Classes), []);
        var features =
            new UtteranceFrames(Enumerable.Range(0, 2 * Frames).Select(_ => random.NextSingle()).ToArray(), 2);
        float[][] Rows(int step)
        {
            float[] buffer = [];
            var evaluator = new NetworkEvaluator(network, step, NetworkScores.Posteriors);
            Memory<float> values = evaluator.Compute(features, null, ref buffer);
            return [.. values.ToArray().Chunk(Classes)];
        }

        float[][] whole = Rows(1);
        Assert.That(Rows(3), Is.EqualTo(whole.Where((_, frame) => frame % 3 == 0)));
        Assert.That(whole.Select(row => row.Sum(MathF.Exp)), Is.All.EqualTo(1).Within(1e-6));
    }
}
