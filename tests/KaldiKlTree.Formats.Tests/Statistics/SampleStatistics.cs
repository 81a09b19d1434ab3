using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Formats.Tests.Statistics;

/// <summary>Seeded tables of triphones, and ways to look into any table.</summary>
internal static class SampleStatistics
{
    public static StatisticsLayout Gaussian { get; } = new(StatisticsKind.Gaussian, 5) { VarianceFloor = 0.01 };

    public static StatisticsLayout Posterior { get; } = new(StatisticsKind.Posterior, 9);

    public static StatisticsLayout Sparse { get; } = Posterior with { IsSparse = true };

    public static StatisticsLayout Codebook { get; } =
        new(StatisticsKind.Codebook, 9, Moments.Second) { IsSparse = true, Top = 3 };

    public static StatisticsLayout FullGaussian { get; } = new(StatisticsKind.FullGaussian, 4) { VarianceFloor = 0.25 };

    public static IEnumerable<StatisticsLayout> Layouts => [Gaussian, Posterior, Sparse, Codebook, FullGaussian];

    /// <summary>Contexts may repeat. Phone 1 is context-independent, so Kaldi's records differ in length.</summary>
    public static StatisticsTable Draw(StatisticsLayout layout, int count, int seed, bool sorted = true)
    {
        var random = new Random(seed);
        int[] DrawContext() => random.Next(1, 5) is > 1 and int phone
            ? [random.Next(2), random.Next(3), phone, random.Next(3)]
            : [random.Next(2), Context.Absent, 1, Context.Absent];
        double[] DrawSums(int length) => [.. Enumerable.Range(0, length).Select(_ => 100 * random.NextDouble())];

        int[][] contexts = [.. Enumerable.Range(0, count).Select(_ => DrawContext())];
        if (sorted)
            Array.Sort(contexts, (a, b) => Context.Compare(a, b));
        int[] flat = [.. contexts.SelectMany(context => context)];
        if (layout.IsSparse)
        {
            SparseRow[] rows = [.. contexts
                .Select(_ => random.GetItems([.. Enumerable.Range(0, layout.Dimension)], 4))
                .Select(drawn => drawn.Distinct().Order().ToArray())
                .Select(classes => new SumsView(2, classes, DrawSums(classes.Length), DrawSums(classes.Length))
                    .ToSparseRow(layout.Moments))];
            return new(layout, 3, flat, rows) { CentralPosition = 1 };
        }

        var store = RowStore.Uninitialized(layout.RowLength, count);
        for (int row = 0; row < count; row++)
            DrawSums(layout.RowLength).CopyTo(store[row]);
        return new(layout, 3, flat, store) { CentralPosition = 1 };
    }

    public static byte[] ToBytes(this StatisticsTable table, bool binary = true)
    {
        using var bytes = new MemoryStream();
        StatisticsFile.Write(bytes, table, binary);
        return bytes.ToArray();
    }

    /// <summary>Each context as text, with its dense row.</summary>
    public static IEnumerable<(string Context, double[] Row)> Records(this StatisticsTable table)
    {
        for (int row = 0; row < table.Count; row++)
        {
            double[] sums = new double[table.Layout.RowLength];
            table.AddTo(row, sums);
            yield return (string.Join(' ', table.ContextOf(row).ToArray()), sums);
        }
    }

    /// <summary>Adds up the rows of each context, from left to right.</summary>
    public static Dictionary<string, double[]> Totals(IEnumerable<(string Context, double[] Row)> records) => records
        .GroupBy(record => record.Context, record => record.Row)
        .ToDictionary(rows => rows.Key, rows => rows.Aggregate((a, b) => [.. a.Zip(b, (x, y) => x + y)]));

    public static void AssertHolds(
        this StatisticsTable table, Dictionary<string, double[]> expected, double tolerance = 0)
    {
        Assert.That(table.Records().Select(record => record.Context).Order(), Is.EqualTo(expected.Keys.Order()));
        foreach ((string context, double[] row) in table.Records())
        {
            double error = row.Zip(expected[context], (a, b) => Math.Abs(a - b)).Max();
            Assert.That(error, Is.LessThanOrEqualTo(tolerance), context);
        }
    }
}
