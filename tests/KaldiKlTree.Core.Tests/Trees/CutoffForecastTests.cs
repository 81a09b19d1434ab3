using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Trees;

internal sealed class CutoffForecastTests
{
    [Test]
    public void The_cutoff_is_the_least_of_the_best_gains_that_the_rows_so_far_have_room_for()
    {
        var forecast = new CutoffForecast(splitsPerRow: 0.25);
        Assert.That(forecast.Cutoff, Is.Null);

        forecast.Add(rows: 8, [5, 9, 1, 7]);
        Assert.That(forecast.Cutoff, Is.EqualTo(7));

        forecast.Add(rows: 0, [8, 2]);
        Assert.That(forecast.Cutoff, Is.EqualTo(8));

        forecast.Add(rows: 12, [6]);
        Assert.That(forecast.Cutoff, Is.EqualTo(5));

        forecast.Add(rows: 12, []);
        Assert.That(forecast.Cutoff, Is.Zero);
    }
}
