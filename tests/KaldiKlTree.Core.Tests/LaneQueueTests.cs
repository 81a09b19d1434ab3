using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Tests;

internal sealed class LaneQueueTests
{
    private const int Items = 3000;

    [Test]
    public void Every_lane_takes_every_item_in_order_however_many_threads_help(
        [Values(1, 2, 5)] int lanes, [Values(1, 2, 7)] int threads)
    {
        List<int>[] seen = [.. Enumerable.Range(0, lanes).Select(_ => new List<int>())];
        var queue = new LaneQueue<StrongBox<int>>(
            seen.Select(Action<StrongBox<int>> (lane) => item => lane.Add(item.Value)));
        int next = 0;

        new OrderedPipeline<StrongBox<int>>
        {
            Create = () => new(),
            BeforeRead = queue.Help,
            Read = item => (item.Value = next++) < Items,
            Finish = item => queue.Add(queued => queued.Value = item.Value),
        }.Run(threads);
        queue.Drain();

        Assert.That(seen, Has.All.EqualTo(Enumerable.Range(0, Items)));
    }
}
