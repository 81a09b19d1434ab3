namespace KaldiKlTree.Core.Tests;

internal sealed class CrewTests
{
    [Test]
    public void Each_loop_ends_with_every_item_done_once([Values(1, 2, 5)] int threads)
    {
        using var crew = new Crew(new ParallelOptions { MaxDegreeOfParallelism = threads });
        int[] counts = new int[7];

        for (int round = 1; round <= 200; round++)
        {
            crew.For(counts.Length, item => counts[item]++);
            Assert.That(counts, Is.All.EqualTo(round));
        }
    }

    [Test]
    public void An_error_and_cancellation_reach_the_caller()
    {
        using var source = new CancellationTokenSource();
        using var crew = new Crew(new ParallelOptions { MaxDegreeOfParallelism = 3, CancellationToken = source.Token });

        Assert.That(() => crew.For(9, _ => throw new KlTreeException("bad")), Throws.TypeOf<KlTreeException>());
        source.Cancel();
        Assert.That(() => crew.For(1, _ => { }), Throws.TypeOf<OperationCanceledException>());
    }
}
