using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Statistics;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Tests.Tables;

internal sealed class OutputForecastTests
{
    /// <summary>Each of 500 matrices takes 4 MB.</summary>
    [TestCase("scp", "ark:out", 10, "out will take about 2.0 GB, for 500 utterances")]
    [TestCase("ark", "ark:out", 250, "out will take about 1.0 GB, or more")]
    public void Gigabytes_are_announced_once_and_as_early_as_can_be(string kind, string output, int when, string text)
    {
        (int Written, string Text)[] warnings = WarningsOf(kind, output);

        Assert.That(warnings.Select(warning => warning.Written), Is.EqualTo(new[] { when }));
        Assert.That(warnings[0].Text, Does.StartWith(text));
    }

    [Test]
    public void A_pipe_takes_no_room([Values("ark:-", "ark:|cat")] string output) =>
        Assert.That(WarningsOf("scp", output), Is.Empty);

    /// <summary>Ten entries are a hundredth of the archive, and have given 30 MB.</summary>
    [Test]
    public void An_archive_is_judged_by_the_share_that_has_been_read()
    {
        List<string> warnings = [];
        var forecast = new OutputForecast(new FrameTable("ark:in"), "ark,t:out", new IoOptions { Warn = warnings.Add });
        for (int entry = 1; entry <= 10; entry++)
            forecast.Update(bytes: entry * 3e6, shareRead: entry / 1000.0);

        Assert.That(warnings, Has.One.Items.And.One.StartWith("out will take about 3.0 GB"));
    }

    /// <summary>1,000 rows have 100,000 classes each, with 4 bytes for the class and 16 for its sums.</summary>
    [Test]
    public void Sparse_statistics_are_judged_by_the_classes_that_they_hold()
    {
        var layout = new StatisticsLayout(StatisticsKind.Posterior, 100_000) { IsSparse = true };
        var row = new SparseRow(1, new int[100_000], new double[100_000], new double[100_000]);
        var table = new StatisticsTable(layout, 1, new int[2000], [.. Enumerable.Repeat(row, 1000)]);
        List<string> warnings = [];

        StatisticsJobs.AnnounceSparse("out", table, warnings.Add);

        Assert.That(warnings, Has.One.Items.And.One.StartWith("out will take about 2.0 GB"));
    }

    private static (int, string)[] WarningsOf(string kind, string output)
    {
        using var folder = new TempFolder();
        string input = folder.Write("in", string.Concat(Enumerable.Range(0, 500).Select(key => $"{key} file\n")));
        List<(int, string)> warnings = [];
        int written = 0;
        var io = new IoOptions { Warn = text => warnings.Add((written, text)) };
        var forecast = new OutputForecast(new FrameTable($"{kind}:{input}"), output, io);
        for (written = 1; written <= 500; written++)
            forecast.Add(1_000_000);
        return [.. warnings];
    }
}
