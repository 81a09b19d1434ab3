using KaldiKlTree.Pipeline.Tie;
using KaldiKlTree.Pipeline.Tie.Summing;

namespace KaldiKlTree.Pipeline.Tests.Tie;

internal sealed class WavePlannerTests
{
    /// <summary>As in docs/cluster.md: 1,000 jobs of 10 hours over 5,000 classes, in one fold and in four.</summary>
    [TestCase(100_000, 1_000_000, 79)]
    [TestCase(200_000, 2_500_000, 24)]
    public void Ten_thousand_hours_stay_within_the_default_limit(long rowsOfJob, long totalRows, int jobsInWave)
    {
        const long RowBytes = 5001 * sizeof(double), Limit = TieJob.DefaultWorkGigabytes * TieJob.Gigabyte;
        var planner = new WavePlanner([.. Enumerable.Repeat(rowsOfJob, 1000)], totalRows, Limit);

        Wave wave = planner.After(done: 500, RowBytes);

        Assert.That(wave.Jobs, Is.EqualTo(Enumerable.Range(501, jobsInWave)));
        Assert.That(((jobsInWave * rowsOfJob) + (2 * totalRows)) * RowBytes, Is.LessThanOrEqualTo(Limit));
    }

    [TestCase(0, 2, TestName = "Without_room_a_wave_is_as_large_as_the_total")]
    [TestCase(3, 4, TestName = "The_last_wave_ends_with_the_jobs")]
    public void A_wave_ends(int done, int last) =>
        Assert.That(new WavePlanner([4, 6, 1, 9], totalRows: 10, limit: 0).After(done, 8).Last, Is.EqualTo(last));

    [TestCase("sum-to-80", 80)]
    [TestCase("sum", null)]
    [TestCase("sum-to--1", null)]
    [TestCase("tally-to-80", null)]
    public void Only_a_subtotal_has_a_last_job(string name, int? last) =>
        Assert.That(Wave.LastJobIn(name, "sum"), Is.EqualTo(last));
}
