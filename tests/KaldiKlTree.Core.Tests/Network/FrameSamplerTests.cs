using KaldiKlTree.Core.Network;

namespace KaldiKlTree.Core.Tests.Network;

internal sealed class FrameSamplerTests
{
    private const int Length = 5 * FrameSampler.ChunkFrames;

    [Test]
    public void A_corpus_within_the_limit_is_kept_whole_but_for_frames_without_a_label()
    {
        var sampler = new FrameSampler(maxFrames: 99, seed: 0, [99]);
        sampler.Add("a", [.. new int[99], .. Enumerable.Repeat(-1, 200)], 99);
        Assert.That(
            sampler.ToChunks().Select(chunk => (chunk.Start, chunk.ExampleCount)), Is.EqualTo([(0, 64), (64, 35)]));
    }

    [Test]
    public void The_sample_fills_its_limit_whatever_the_order_and_changes_with_the_seed()
    {
        string[] keys = [.. Enumerable.Range(0, 300).Select(i => $"utt{i}")];
        (string, int)[] Sample(IEnumerable<string> order, int seed)
        {
            var sampler = new FrameSampler(maxFrames: 10_000, seed, [1]);
            foreach (string key in order)
                sampler.Add(key, new int[100 + key[^1]], 1);
            Assert.That(sampler.ToChunks().Sum(chunk => chunk.ExampleCount), Is.InRange(10_000 - 63, 10_000));
            return [.. sampler.ToChunks().Select(chunk => (chunk.Key, chunk.Start))];
        }

        Assert.That(Sample(Enumerable.Reverse(keys), 1), Is.EqualTo(Sample(keys, 1)).And.Not.EqualTo(Sample(keys, 2)));
    }

    [Test]
    public void A_speaker_with_a_tenth_of_the_speech_gets_half_of_a_small_sample()
    {
        var sampler = new FrameSampler(maxFrames: 100 * Length, seed: 0, [1]);
        for (int i = 0; i < 2000; i++)
            sampler.Add($"{(i < 200 ? "small" : "large")} {i}", new int[Length], (i < 200 ? 200 : 1800) * Length);
        Assert.That(sampler.ToChunks().Average(chunk => chunk.Key[0] == 's' ? 1 : 0), Is.EqualTo(0.5).Within(0.07));
    }

    [Test]
    public void A_state_with_a_hundredth_of_the_frames_gets_ten_times_its_share()
    {
        var sampler = new FrameSampler(maxFrames: 200 * Length, seed: 0, [10_000L * Length, 100L * Length]);
        for (int i = 0; i < 10_100; i++)
            sampler.Add($"{i}", [.. Enumerable.Repeat(i < 100 ? 1 : 0, Length)], 1);
        Assert.That(sampler.ToChunks().Average(chunk => chunk.Labels[0]), Is.EqualTo(1 / 11.0).Within(0.03));
    }
}
