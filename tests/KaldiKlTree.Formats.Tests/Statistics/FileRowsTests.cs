using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using static KaldiKlTree.Formats.Tests.Statistics.SampleStatistics;

namespace KaldiKlTree.Formats.Tests.Statistics;

internal sealed class FileRowsTests
{
    private const int Count = 5000;

    private static IEnumerable<StatisticsLayout> DenseLayouts => Layouts.Where(layout => !layout.IsSparse);

    [Test]
    public void Rows_near_and_far_apart_are_read_as_they_were_written(
        [ValueSource(nameof(DenseLayouts))] StatisticsLayout layout, [Values(1, 3, 100)] int step)
    {
        using var folder = new TempFolder();
        StatisticsTable written = Draw(layout, Count, seed: step);
        StatisticsTable stored = Index(Save(folder, written));
        int[] rows = [.. Enumerable.Range(0, Count).Where(row => (Count - 1 - row) % step == 0)];
        var read = RowStore.Uninitialized(layout.RowLength, rows.Length);

        using (IRowReader reader = stored.StoredRows!.Open())
            reader.Read(rows, read, first: 0);

        Assert.That(rows.Index().All(row => read[row.Index].SequenceEqual(written.DenseRows![row.Item])));
        Assert.That(rows.Select(stored.FramesOf), Is.EqualTo(rows.Select(written.FramesOf)));
    }

    [TestCase("cut short")]
    [TestCase("written again")]
    [TestCase("written again, with its time set back")]
    [TestCase("one sum changed")]
    public void A_file_that_changes_while_it_is_in_use_is_refused(string change)
    {
        using var folder = new TempFolder();
        string path = Save(folder, Draw(Gaussian, Count, seed: 1));
        DateTime before = DateTime.UtcNow.AddHours(-1);
        File.SetLastWriteTimeUtc(path, before);
        StatisticsTable stored = Index(path);

        byte[] bytes = File.ReadAllBytes(path);
        StatisticsTable other = Draw(Gaussian, Count, seed: 1);
        other.DenseRows![Count / 2][change == "one sum changed" ? 0 : ^1]++;
        File.WriteAllBytes(path, change == "cut short" ? bytes[..^100] : other.ToBytes());
        if (change.EndsWith("set back", StringComparison.Ordinal))
            File.SetLastWriteTimeUtc(path, before);

        Assert.That(
            () => stored.InMemory(new ParallelOptions { MaxDegreeOfParallelism = 2 }),
            Throws.TypeOf<KlTreeException>().With.Message.StartsWith($"{path}: the file changed while"));
    }

    private static string Save(TempFolder folder, StatisticsTable table)
    {
        string path = folder["stats"];
        File.WriteAllBytes(path, table.ToBytes());
        return path;
    }

    private static StatisticsTable Index(string path)
    {
        using var reader = StatisticsReader.Open(path, IoOptions.Default);
        return StatisticsFile.Index(reader, path, IoOptions.Default, threads: 3, reader.Header.Layout.Moments);
    }
}
