namespace KaldiKlTree.Core.Tests;

internal sealed class WorkersTests
{
    [Test]
    public void Each_item_is_done_once([Values(0, 1, 2, 1000)] int count, [Values(-1, 1, 7)] int threads)
    {
        int[] times = new int[count];
        Workers.For(count, On(threads), i => Interlocked.Increment(ref times[i]));
        Assert.That(times, Is.All.EqualTo(1));
    }

    [Test]
    public void Exactly_the_given_threads_share_a_long_loop()
    {
        const int Threads = 5;
        using var allAtOnce = new Barrier(Threads);
        int[] threadOf = new int[4 * Threads];
        Workers.For(threadOf.Length, On(Threads), i =>
        {
            threadOf[i] = Environment.CurrentManagedThreadId;
            Assert.That(allAtOnce.SignalAndWait(TimeSpan.FromMinutes(1)));
        });
        Assert.That(threadOf.Distinct().Count(), Is.EqualTo(Threads));
    }

    [Test]
    public void An_error_is_rethrown_as_it_is([Values(1, 4)] int threads) =>
        Assert.Throws<KlTreeException>(() => Workers.For(100, On(threads), _ => throw new KlTreeException("bad")));

    [Test]
    public void No_item_is_begun_after_a_cancellation()
    {
        using var source = new CancellationTokenSource();
        var options = new ParallelOptions { MaxDegreeOfParallelism = 1, CancellationToken = source.Token };
        List<int> done = [];
        Assert.Throws<OperationCanceledException>(() => Workers.For(100, options, i =>
        {
            done.Add(i);
            source.Cancel();
        }));
        Assert.That(done, Is.EqualTo([0]));
    }

    private static ParallelOptions On(int threads) => new() { MaxDegreeOfParallelism = threads };
}
