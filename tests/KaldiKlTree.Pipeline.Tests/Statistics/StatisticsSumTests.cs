using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Statistics;
using static KaldiKlTree.Formats.Tests.Statistics.SampleStatistics;

namespace KaldiKlTree.Pipeline.Tests.Statistics;

internal sealed class StatisticsSumTests
{
    private static readonly IoOptions WithPipes = new() { AllowPipes = true };

    private static IEnumerable<TestCaseData> Misfits =>
    [
        new(Gaussian, Posterior, "has posterior statistics, but"),
        new(Gaussian, Gaussian with { Dimension = 6 }, "has dimension 6, but"),
        new(Gaussian, Gaussian with { VarianceFloor = 0.1 }, "has `VarianceFloor=0.1`, but"),
        new(Posterior, Sparse, "has statistics of sparse posteriors, but"),
        new(SampleStatistics.Codebook, SampleStatistics.Codebook with { Top = 4 }, "`Top=4`, but"),
    ];

    [Test]
    public void Each_context_is_added_from_left_to_right_whatever_the_group_size(
        [ValueSource(typeof(SampleStatistics), nameof(Layouts))] StatisticsLayout layout,
        [Values(2, 3, 64)] int groupSize)
    {
        using var folder = new TempFolder();
        StatisticsTable[] tables =
            [.. Enumerable.Range(0, 8).Select(i => Draw(layout, 7 * i, seed: i, sorted: i % 3 != 2))];
        string[] inputs = [.. tables.Select((table, i) => folder.Write($"{i}", table.ToBytes()))];
        inputs[5] = $"cat '{inputs[5]}'|";

        using (var output = Output.CreateFile(folder["sum"]))
        {
            StatisticsSum.Write(inputs, output, WithPipes, threads: 2, groupSize: groupSize);
            output.Commit();
        }

        StatisticsTable sum = StatisticsFile.Load(folder["sum"], WithPipes);
        sum.AssertHolds(Totals(tables.SelectMany(table => table.Records())));
        Assert.That(Context.SortedOrder(sum.Count, sum.ContextOf), Is.Ordered);
        Assert.That(StatisticsSum.Load(inputs, WithPipes).ToBytes(), Is.EqualTo(sum.ToBytes()));
        Assert.That(Directory.GetFileSystemEntries(folder.Root), Has.Length.EqualTo(inputs.Length + 1));
    }

    [Test]
    public void Sparse_posteriors_have_as_many_classes_as_any_job_saw()
    {
        using var folder = new TempFolder();
        string[] inputs = [.. new[] { 5, 0, 11, 7 }.Select(classes =>
            folder.Write($"{classes}", Draw(Sparse with { Dimension = classes }, classes, seed: 1).ToBytes()))];

        Assert.That(StatisticsSum.Load(inputs, WithPipes).Layout.Dimension, Is.EqualTo(11));
    }

    [TestCaseSource(nameof(Misfits))]
    public void Statistics_of_another_kind_are_refused(StatisticsLayout first, StatisticsLayout second, string message)
    {
        using var folder = new TempFolder();
        string[] inputs =
        [
            folder.Write("a", Draw(first, 5, seed: 1).ToBytes()),
            folder.Write("b", Draw(second, 5, seed: 2).ToBytes()),
        ];

        Assert.That(
            () => StatisticsSum.Load(inputs, WithPipes),
            Throws.TypeOf<KlTreeException>().With.Message.StartsWith(inputs[1])
                .And.Message.Contains($"{message} {inputs[0]} has"));
    }

    [TestCase("EV 3 -1 0 0 4 1 5", "`ContextWidth=2`")]
    [TestCase("EV 2 -1 0 0 4", "`CentralPosition=0`")]
    [TestCase("EV 2 -1 0 2 1", "`CentralPosition=2`")]
    public void Kaldis_statistics_of_another_window_are_told_by_their_contexts(string context, string message)
    {
        using var folder = new TempFolder();
        string[] inputs =
        [
            folder.Write("a", Draw(Gaussian with { Dimension = 1 }, 30, seed: 1).ToBytes()),
            folder.Write("b", $"BTS 1 {context} T GCL 1 0.01 [\n 2 \n 4 ]\n"),
        ];

        Assert.That(
            () => StatisticsSum.Load(inputs, WithPipes),
            Throws.TypeOf<KlTreeException>().With.Message.Contains($"b has {message}"));
    }
}
