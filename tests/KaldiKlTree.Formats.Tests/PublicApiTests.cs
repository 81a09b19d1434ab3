using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Formats.Tests;

/// <summary>What a user of the two packages can do.</summary>
public class PublicApiTests
{
    private static readonly ContextWindow Window = ContextWindow.Triphone;

    [Test]
    public void A_tree_from_arrays_parts_the_contexts_that_differ(
        [Values("posteriors", "logits", "features")] string input)
    {
        using var folder = new TempFolder();
        KaldiFiles.WriteStatistics(folder["stats"], Statistics(input));
        StatisticsTable statistics = KaldiFiles.ReadStatistics(folder["stats"]);
        IReadOnlyList<int[]> questions = Tying.ClusterPhones(statistics, Window, [[1], [2], [3], [4]], pdfClass: 0);
        PhoneGroup[] roots = [new(1, 2) { PdfClasses = 1 }, new(3, 4) { PdfClasses = 1, Split = false }];
        var options = new TreeOptions { MaxLeaves = 3, MergeThreshold = 0 };
        KaldiFiles.WriteTree(folder["tree"], Tying.BuildTree(statistics, Window, roots, questions, options));

        DecisionTree tree = KaldiFiles.ReadTree(folder["tree"]);
        int PdfOf(int left, int centre) => tree.TryGetPdf([left, centre, 4], 0, out int pdf) ? pdf : -1;
        Assert.That(Enumerable.Range(1, 4).GroupBy(left => PdfOf(left, 1)), Is.EqualTo([new[] { 1, 2 }, [3, 4]]));
        Assert.That(Enumerable.Range(1, 4).Select(left => PdfOf(left, 3)), Is.All.EqualTo(1));
    }

    [Test]
    public void A_frame_with_a_NaN_is_refused_and_adds_nothing([Values] bool features)
    {
        StatisticsBuilder builder = features
            ? StatisticsBuilder.ForFeatures(Window, 2)
            : StatisticsBuilder.ForPosteriors(Window, 2);
        Assert.That(
            () => builder.Add([1, 1, 1], 0, [0.5f, float.NaN]),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("NaN"));
        Assert.That(builder.ToTable().Count, Is.Zero);
    }

    [Test]
    public void Statistics_of_a_phone_without_a_root_are_refused() => Assert.That(
        () => Tying.BuildTree(Statistics("logits"), Window, [new(1, 2, 3)], [[1]]),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("phone 4 not in the roots"));

    [Test]
    public void An_option_that_is_not_a_number_is_refused() => Assert.That(
        () => Tying.BuildTree(Statistics("logits"), Window, [new(1, 2, 3, 4)], [[1]], new() { Threshold = double.NaN }),
        Throws.ArgumentException);

    [Test]
    public void A_negative_phone_in_a_set_is_refused() => Assert.That(
        () => Tying.ClusterPhones(Statistics("logits"), Window, [[1], [-2]], pdfClass: 0),
        Throws.TypeOf<ArgumentOutOfRangeException>());

    [Test]
    public void Without_any_frames_each_root_keeps_its_leaf()
    {
        StatisticsTable empty = StatisticsBuilder.ForLogits(Window, 2).ToTable();
        Assert.That(Tying.BuildTree(empty, Window, [new(1, 2), new(3)], [[1]]).PdfCount, Is.EqualTo(2));
    }

    [Test]
    public void The_library_runs_a_pipe_only_when_asked()
    {
        string pipe = $"cat '{TestPaths.TestData("prompts/expected/recipe.tree")}'|";
        Assert.That(() => KaldiFiles.ReadTree(pipe), Throws.InstanceOf<KlTreeException>());
        Assert.That(KaldiFiles.ReadTree(pipe, allowPipes: true).Window, Is.EqualTo(Window));
    }

    /// <summary>Phones 1 and 2 sound alike, as do 3 and 4, and a phone takes on some of its left neighbour.</summary>
    private static StatisticsTable Statistics(string input)
    {
        StatisticsBuilder builder = input switch
        {
            "posteriors" => StatisticsBuilder.ForPosteriors(Window, 2),
            "logits" => StatisticsBuilder.ForLogits(Window, 2),
            _ => StatisticsBuilder.ForFeatures(Window, 2),
        };
        var random = new Random(1);
        for (int frame = 0; frame < 4000; frame++)
        {
            int left = random.Next(1, 5), centre = random.Next(1, 5);
            float z = (centre < 3 ? 0.1f : 0.6f) + (left < 3 ? 0 : 0.2f) + 0.05f * random.NextSingle();
            builder.Add([left, centre, random.Next(5)], 0, input == "posteriors" ? [z, 1 - z] : [10 * z, 1]);
        }

        return builder.ToTable();
    }
}
