using System.IO.Compression;
using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using static KaldiKlTree.Formats.Tests.Statistics.SampleStatistics;

namespace KaldiKlTree.Formats.Tests.Statistics;

internal sealed class StatisticsFileTests
{
    private const string KaldiText =
        "BTS 2 EV 2 -1 0 1 7 \nT GCL 3 0.01  [\n  1 2 \n  3 4.5 ]\n" +
        "EV 4 -1 2 0 0 1 5 2 6 \nT GCL 1 0.01  [\n  -1 -2 \n  1 4 ]\n\n";

    private TempFolder _folder = null!;

    [SetUp]
    public void CreateFolder() => _folder = new TempFolder();

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [Test]
    public void Kaldis_text_is_read_to_its_values_and_written_back()
    {
        StatisticsTable table = Load(Encoding.ASCII.GetBytes(KaldiText));

        table.AssertHolds(new() { ["0 -1 7 -1"] = [1, 2, 3, 4.5, 3], ["2 0 5 6"] = [-1, -2, 1, 4, 1] });
        Assert.That(Encoding.ASCII.GetString(table.ToBytes(binary: false)), Is.EqualTo(KaldiText));
        Assert.That(Load(table.ToBytes()).ToBytes(binary: false), Is.EqualTo(Encoding.ASCII.GetBytes(KaldiText)));
    }

    [TestCase("tri.stats", true)]
    [TestCase("quin.stats", true)]
    [TestCase("text.stats", false)]
    public void Kaldis_files_are_written_back_byte_for_byte(string name, bool binary)
    {
        string path = TestPaths.Corpus("an4", $"expected/{name}");
        StatisticsTable table = StatisticsFile.Load(path, IoOptions.Default, threads: 3);

        Assert.That(table.ToBytes(binary).SequenceEqual(File.ReadAllBytes(path)));
    }

    [Test]
    public void A_context_without_sums_is_passed_over()
    {
        string text = KaldiText.Replace("BTS 2 ", "BTS 3 EV 2 -1 0 1 6 F ", StringComparison.Ordinal);
        Assert.That(
            Load(Encoding.ASCII.GetBytes(text)).ToBytes(binary: false), Is.EqualTo(Encoding.ASCII.GetBytes(KaldiText)));
    }

    [TestCase("posterior-1.stats")]
    [TestCase("posterior-1.stats.txt")]
    public void Version_1_of_dense_statistics_stays_readable(string name)
    {
        StatisticsTable table = StatisticsFile.Load(TestPaths.TestData($"versions/{name}"), IoOptions.Default);

        Assert.That(
            (table.Layout, table.CentralPosition), Is.EqualTo((new StatisticsLayout(StatisticsKind.Posterior, 2), 1)));
        table.AssertHolds(
            new() { ["0 2 3 0"] = [-2.5, -0.75, 0.5, 1.5, 2], ["1 -1 1 -1"] = [-0.25, -1.5, 0.75, 0.25, 1] });
    }

    [Test]
    public void Version_1_of_sparse_statistics_stays_readable()
    {
        StatisticsTable table = StatisticsFile.Load(TestPaths.TestData("versions/codebook-1.stats"), IoOptions.Default);

        Assert.That(table.Layout, Is.EqualTo(SampleStatistics.Codebook with { Dimension = 4, Top = 2 }));
        table.AssertHolds(new() { ["0 2 3 0"] = [0, 0.25, 0, 0.75, 1] });
    }

    [Test]
    public void Version_2_stays_readable_with_the_signature_of_its_codebook()
    {
        string path = TestPaths.TestData("versions/codebook-2.stats.txt");
        StatisticsTable table = StatisticsFile.Load(path, IoOptions.Default);

        Assert.That(
            table.Layout,
            Is.EqualTo(SampleStatistics.Codebook with { Dimension = 4, Top = 2, CodebookSignature = -0.625 }));
        table.AssertHolds(new() { ["0 2 3 0"] = [0, 0.25, 0, 0.75, 1] });
    }

    [TestCase("full-gaussian-3.stats", true)]
    [TestCase("full-gaussian-3.stats.txt", false)]
    public void Version_3_of_full_covariances_is_read_and_written(string name, bool binary)
    {
        string path = TestPaths.TestData($"versions/{name}");
        StatisticsTable table = StatisticsFile.Load(path, IoOptions.Default);

        // The frames are (1, 2, 3) and (0, 1, −1).
        Assert.That(
            table.Layout, Is.EqualTo(new StatisticsLayout(StatisticsKind.FullGaussian, 3) { VarianceFloor = 0.25 }));
        table.AssertHolds(new() { ["0 2 3 0"] = [1, 3, 2, 1, 5, 10, 2, 3, 5, 2] });
        Assert.That(table.ToBytes(binary), Is.EqualTo(File.ReadAllBytes(path)));
    }

    [Test]
    public void A_table_reads_back_the_same_by_every_route(
        [ValueSource(typeof(SampleStatistics), nameof(Layouts))] StatisticsLayout layout)
    {
        // Long enough for several chunks of the bulk loader.
        StatisticsTable table = Draw(layout, 6000, seed: 1);
        byte[] bytes = table.ToBytes();
        using var zipped = new MemoryStream();
        using (var gzip = new GZipStream(zipped, CompressionLevel.Fastest))
            gzip.Write(bytes);
        List<StatisticsTable> copies =
        [
            Load(bytes),
            Load(bytes, threads: 5),
            Load(zipped.ToArray()),
            LoadStreamed(bytes),
            StatisticsFile.Load(_folder.Write("inner", [1, 2, 3, .. bytes]) + ":3", IoOptions.Default, threads: 2),
        ];
        if (layout.Kind != StatisticsKind.Gaussian)
            copies.Add(Load(table.ToBytes(binary: false)));

        Assert.That(copies.Select(copy => copy.ToBytes().SequenceEqual(bytes)), Is.All.True);
    }

    [Test]
    public void A_scan_on_many_threads_hands_over_the_records_in_order([Values(1, 2, 7)] int threads)
    {
        StatisticsTable table = Draw(Gaussian, 30_000, seed: 1);
        string path = _folder.Write("stats", table.ToBytes());
        using var reader = StatisticsReader.Open(path, IoOptions.Default);
        List<(string, double)> seen = [];

        bool scanned = StatisticsFile.TryScan(
            reader,
            path,
            IoOptions.Default,
            threads,
            (_, _, context, sums) => seen.Add((string.Join(' ', context.ToArray()), sums.Frames)));

        Assert.That(scanned);
        Assert.That(seen.SequenceEqual(table.Records().Select(record => (record.Context, record.Row[^1]))));
    }

    [Test]
    public void A_scan_that_meets_a_bad_sum_leaves_the_reader_to_name_it([Values(0, 15_000, 29_999)] int row)
    {
        StatisticsTable table = Draw(Posterior, 30_000, seed: 1);
        table.DenseRows![row][3] = double.NaN;
        string path = _folder.Write("stats", table.ToBytes());
        using var reader = StatisticsReader.Open(path, IoOptions.Default);

        Assert.That(StatisticsFile.TryScan(reader, path, IoOptions.Default, threads: 4, (_, _, _, _) => { }), Is.False);
        Assert.That(
            () => StatisticsFile.Collect(reader, Posterior),
            Throws.InstanceOf<KlTreeException>().With.Message.Contains("a sum of NaN in column 3"));
    }

    [Test]
    public void Records_longer_than_a_chunk_are_loaded_in_bulk()
    {
        byte[] bytes = Draw(Posterior with { Dimension = 40_000 }, 5, seed: 1).ToBytes();
        using var reader = StatisticsReader.Open(_folder.Write("wide", bytes), IoOptions.Default);

        StatisticsTable? table =
            new BulkLoader(reader, () => Input.OpenFile(_folder["wide"]), reader.Header.Layout, threads: 3).TryLoad();

        Assert.That(table!.ToBytes().SequenceEqual(bytes));
    }

    [Test]
    public void Only_the_moment_asked_for_is_kept(
        [Values(Moments.First, Moments.Second)] Moments moment, [Range(0, 2)] int layout)
    {
        StatisticsTable table = Draw(Layouts.ElementAt(layout), 20, seed: 2);
        int dimension = table.Layout.Dimension;

        StatisticsTable kept =
            StatisticsFile.Load(_folder.Write("stats", table.ToBytes()), IoOptions.Default, 1, _ => moment);

        Assert.That(
            kept.Records().Select(record => record.Row),
            Is.EqualTo(table.Records().Select(record =>
                record.Row.Skip(moment == Moments.First ? 0 : dimension).Take(dimension).Append(record.Row[^1]))));
    }

    [Test]
    public void A_moment_that_the_file_lacks_is_refused() => Assert.That(
        () => StatisticsFile.Load(
            TestPaths.TestData("versions/codebook-1.stats"), IoOptions.Default, 1, _ => Moments.First),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("needs sums of log-posteriors"));

    [Test]
    public void A_file_cut_at_any_length_is_refused(
        [ValueSource(typeof(SampleStatistics), nameof(Layouts))] StatisticsLayout layout)
    {
        byte[] bytes = Draw(layout, 2, seed: 3).ToBytes();
        Assert.That(() => Load(bytes), Throws.Nothing);
        for (int length = 0; length < bytes.Length; length++)
            Assert.That(() => Load(bytes[..length]), Throws.InstanceOf<KlTreeException>(), $"at {length} bytes");
    }

    [Test]
    public void A_flipped_byte_gives_the_same_outcome_in_bulk_as_streamed([Range(0, 1)] int layout)
    {
        static string Outcome(Func<StatisticsTable> load)
        {
            try
            {
                return Convert.ToHexString(load().ToBytes());
            }
            catch (KlTreeException)
            {
                return "refused";
            }
        }

        byte[] sound = Draw(Layouts.ElementAt(layout), 3, seed: 4).ToBytes();
        for (int place = 0; place < sound.Length; place++)
        {
            byte[] bytes = [.. sound];
            bytes[place] ^= (byte)(place % 2 == 0 ? 0xFF : 0x01);
            Assert.That(
                Outcome(() => Load(bytes)),
                Is.EqualTo(Outcome(() => LoadStreamed(bytes))),
                $"at byte {place}");
        }
    }

    [TestCase(2, double.NaN, "a sum of NaN in column 2")]
    [TestCase(6, double.PositiveInfinity, "a sum of Infinity in column 1")]
    [TestCase(10, -1, "a count of -1 frames")]
    public void Sums_that_cannot_be_used_are_refused_with_their_place(int index, double value, string message)
    {
        StatisticsTable table = Draw(Gaussian, 9, seed: 5);
        table.DenseRows![7][index] = value;

        Assert.That(
            () => Load(table.ToBytes()),
            Throws.InstanceOf<KlTreeException>().With.Message.Match(@"stats: byte \d+: .* pdf class 1")
                .And.Message.Contains(message));
    }

    [TestCase("<KlTreeStats> 4 <Kind> posterior", "found version 4")]
    [TestCase("<KlTreeStats> 3 <Kind> full-gaussian <Dimension> 257 ", "found 257")]
    [TestCase("<KlTreeStats> 3 <Kind> full-gaussian <Dimension> 2 <VarianceFloor> 0 ", "a positive variance floor")]
    [TestCase("ContextDependency 3 1 ToPdf", "expected tree statistics, found a tree")]
    [TestCase(KaldiText + KaldiText, "cannot be joined with cat")]
    [TestCase("BTS 1 EV 2 1 7 -1 0 ", "expected a key from 2")]
    public void Other_content_is_named(string text, string message) => Assert.That(
        () => Load(Encoding.ASCII.GetBytes(text)), Throws.InstanceOf<KlTreeException>().With.Message.Contains(message));

    [Test]
    public void Shards_by_central_phone_divide_the_table()
    {
        StatisticsTable table = Draw(Posterior, 50, seed: 6);
        for (int phone = 1; phone <= 5; phone++)
        {
            using var shard = new MemoryStream();
            StatisticsFile.Write(shard, table, keepsPhone: central => central == phone);

            Assert.That(
                Load(shard.ToArray()).Records(),
                Is.EqualTo(table.Records().Where(record => record.Context.Split(' ')[2] == $"{phone}")));
        }
    }

    private static StatisticsTable LoadStreamed(byte[] bytes) =>
        StatisticsFile.Load("-", new IoOptions { StandardInput = new MemoryStream(bytes) });

    private StatisticsTable Load(byte[] bytes, int threads = 1)
    {
        File.Delete(_folder["stats"]);
        return StatisticsFile.Load(_folder.Write("stats", bytes), IoOptions.Default, threads);
    }
}
