using KaldiKlTree.Formats.IO;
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
