using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Tests;

internal sealed class OrderedPipelineTests
{
    private const int Items = 2000;

    [Test]
    public void Items_finish_in_the_order_read_with_few_buffers([Values(1, 2, 7)] int threads)
    {
        (int next, int buffers) = (0, 0);
        var finished = new List<int>();
        new OrderedPipeline<StrongBox<int>>
        {
            Create = () => new(buffers++),
            Read = item => (item.Value = next++) < Items,
            Work = item =>
            {
                Thread.SpinWait(item.Value % 13 * 20);
                item.Value *= 2;
            },
            Finish = item => finished.Add(item.Value),
        }.Run(threads);

        Assert.That(finished, Is.EqualTo(Enumerable.Range(0, Items).Select(i => 2 * i)));
        Assert.That(buffers, Is.LessThanOrEqualTo(2 * threads));
    }

    [Test]
    public void A_read_that_waits_holds_back_no_earlier_item([Values(1, 2, 7)] int threads)
    {
        // The source goes on only once all that it has sent is finished, as a command on both ends of a pipe would.
        const int Burst = 5, Bursts = 20;
        (int next, int finished) = (0, 0);
        bool HasCaughtUp() => SpinWait.SpinUntil(() => Volatile.Read(ref finished) == next, TimeSpan.FromSeconds(10));
        new OrderedPipeline<StrongBox<int>>
        {
            Create = () => new(),
            Read = item => (next % Burst != 0 || HasCaughtUp()) && (item.Value = next++) < Burst * Bursts,
            Work = item => Thread.SpinWait(item.Value % 3 * 2000),
            Finish = _ => Interlocked.Increment(ref finished),
        }.Run(threads);

        Assert.That(finished, Is.EqualTo(Burst * Bursts));
    }

    [Test]
    public void The_error_is_the_one_that_a_plain_loop_would_meet_first(
        [Values(1, 5)] int threads, [Values("read", "work", "finish")] string earliest)
    {
        (int next, int finished) = (0, 0);
        bool Step(string stage, int item) =>
            item < (stage == earliest ? 100 : 101) ? true : throw new KlTreeException($"{stage} {item}");
        var pipeline = new OrderedPipeline<StrongBox<int>>
        {
            Create = () => new(),
            Read = item => Step("read", item.Value = next++),
            Work = item => Step("work", item.Value),
            Finish = item => finished += Step("finish", item.Value) ? 1 : 0,
        };

        Assert.That(
            () => pipeline.Run(threads), Throws.TypeOf<KlTreeException>().With.Message.EqualTo($"{earliest} 100"));
        Assert.That(finished, Is.EqualTo(100));
    }
}
