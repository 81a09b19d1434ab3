using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Accumulation;
using static KaldiKlTree.Formats.Tests.Statistics.SampleStatistics;

namespace KaldiKlTree.Pipeline.Tests.Accumulation;

internal sealed class AccumulationPassTests
{
    private static readonly AccumulationOptions Features = new() { ContextIndependentPhones = [1, 2, 3, 4, 5] };
    private static readonly AccumulationOptions Detecting = Features with { Input = null };
    private static readonly double LogFloor = Math.Log(1e-20);

    private SampleSpeech _speech = null!;

    [SetUp]
    public void ReadSpeech() => _speech = new SampleSpeech();

    [TearDown]
    public void DeleteFiles() => _speech.Dispose();

    [Test]
    public void Gaussian_statistics_are_Kaldis_bytes([Values(1, 2, 7)] int threads)
    {
        StatisticsTable table = RunOnJob("feats", Features, threads).Folds[0];

        Assert.That(
            File.ReadLines(TestPaths.TestData("prompts/expected.sha256")),
            Has.Member($"{Convert.ToHexStringLower(SHA256.HashData(table.ToBytes()))}  1.stats"));
    }

    [Test]
    public void Posterior_statistics_do_not_depend_on_the_thread_count([Values] bool throughCodebook)
    {
        AccumulationOptions options =
            throughCodebook ? Features with { Codebook = _speech.DrawCodebook(40), Top = 5 } : Detecting;
        byte[] Bytes(int threads) =>
            RunOnJob(throughCodebook ? "feats" : "log-post", options, threads).Folds[0].ToBytes();

        Assert.That(Bytes(threads: 5).SequenceEqual(Bytes(threads: 1)));
    }

    [Test]
    public void Each_form_is_told_by_its_values_and_gives_the_sums_of_the_formula(
        [Values(InputKind.Posteriors, InputKind.LogPosteriors, InputKind.Logits)] InputKind kind)
    {
        string table = _speech.WriteFrames(_speech.LogPosteriors, (frame, index) => frame.Select(value => kind switch
        {
            InputKind.Posteriors => MathF.Exp(value),
            InputKind.Logits => value + (index % 7) - 1,
            _ => value,
        }));

        AccumulationResult result = _speech.Run(table, Detecting);

        Assert.That(result.Kind, Is.EqualTo(kind));
        result.Folds[0].AssertHolds(
            _speech.SumFrames(_speech.LogPosteriors, frame =>
            {
                double[] z = Softmax(frame.Select(value => (double)value));
                return [.. z.Select(value => Math.Max(Math.Log(value), LogFloor)), .. z];
            }),
            tolerance: 1e-4);
    }

    [Test]
    public void Sparse_posteriors_give_the_sums_of_the_formula()
    {
        // The likeliest class is listed first and last, with half of its weight each time.
        static (int Class, float Weight)[] Listed(float[] frame) =>
            [.. frame.Index().OrderByDescending(pair => pair.Item).Take(3)
                .Select(pair => (pair.Index, MathF.Exp(pair.Item)))];
        static string Spell((int Class, float Weight)[] top) =>
            $"[ {top[0].Class} {top[0].Weight / 2} {top[1].Class} {top[1].Weight} " +
            $"{top[2].Class} {top[2].Weight} {top[0].Class} {top[0].Weight / 2} ]";
        string table = _speech.WriteText(_speech.LogPosteriors.Select(entry =>
            $"{entry.Key} {string.Join(' ', entry.Value.Select(frame => Spell(Listed(frame))))}"));

        StatisticsTable sums =
            _speech.Run(table, Features with { Input = InputKind.SparsePosteriors, Classes = 39 }).Folds[0];

        sums.AssertHolds(
            _speech.SumFrames(_speech.LogPosteriors, frame =>
            {
                double[] row = new double[2 * 39];
                double total = Listed(frame).Sum(pair => (double)pair.Weight);
                foreach ((int k, float weight) in Listed(frame))
                    (row[k], row[39 + k]) = (Math.Log(weight / total) - LogFloor, weight / total);
                return row;
            }),
            tolerance: 1e-9);
    }

    [Test]
    public void A_codebook_gives_the_renormalised_posteriors_of_its_best_Gaussians([Values(0, 1, 6, 50)] int top)
    {
        Codebook codebook = _speech.DrawCodebook(21);
        var scorer = new CodebookScorer(codebook);

        string table = _speech.WriteFrames(_speech.Features);

        StatisticsTable sums = _speech.Run(table, Features with { Codebook = codebook, Top = top }).Folds[0];

        Assert.That(sums.Layout.IsSparse, Is.EqualTo(top is 1 or 6));
        sums.AssertHolds(
            _speech.SumFrames(_speech.Features, frame =>
            {
                double[] scores =
                    [.. Enumerable.Range(0, codebook.Count).Select(gaussian => scorer.ScoreScalar(frame, gaussian))];
                double least = scores.OrderDescending().Take(top > 0 ? top : scores.Length).Last();
                return Softmax(scores.Select(score => score >= least ? score : double.NegativeInfinity));
            }),
            tolerance: 1e-4);
    }

    [Test]
    public void Statistics_add_up_in_any_grouping_of_utterances([Values(2, 5)] int folds)
    {
        string table = _speech.WriteFrames(_speech.LogPosteriors);
        var random = new Random(folds);

        StatisticsTable[] parts =
            _speech.Run(table, Detecting with { Folds = folds, FoldOf = _ => random.Next(folds) }).Folds;

        Assert.That(parts.Count(part => part.Count > 0), Is.GreaterThan(1));
        _speech.Run(table, Detecting).Folds[0].AssertHolds(
            Totals(parts.SelectMany(part => part.Records())), tolerance: 1e-9);
    }

    [Test]
    public void Passes_over_some_phones_each_give_the_bits_of_one_pass()
    {
        string table = _speech.WriteFrames(_speech.LogPosteriors);
        IEnumerable<(string, double[])> Shard(int shard) =>
            _speech.Run(table, Detecting with { KeepsPhone = phone => phone % 3 == shard }).Folds[0].Records();

        _speech.Run(table, Detecting).Folds[0].AssertHolds(Totals(Enumerable.Range(0, 3).SelectMany(Shard)));
    }

    [Test]
    public void Both_orders_of_self_loops_give_the_same_statistics()
    {
        string table = _speech.WriteFrames(_speech.Features);
        byte[] reordered = _speech.Run(table, Features).Folds[0].ToBytes();
        foreach (int[] alignment in _speech.Alignments.Values)
            Alignment.SwitchOrder(SampleSpeech.Model, alignment);

        Assert.That(_speech.Run(table, Features).Folds[0].ToBytes().SequenceEqual(reordered));
    }

    [Test]
    public void Utterances_that_cannot_be_used_are_counted_by_reason()
    {
        string[] keys = [.. _speech.Features.Keys];
        _speech.Alignments.Remove(keys[0]);
        _speech.Features[keys[1]] = _speech.Features[keys[1]][1..];
        Array.Fill(_speech.Alignments[keys[2]], 1);

        UtteranceCounts counts = _speech.Run(_speech.WriteFrames(_speech.Features), Features).Counts;

        Assert.That(counts.Used, Is.EqualTo(keys.Length - 3));
        Assert.That(
            new[] { counts.Missing, counts.WrongLength, counts.Incomplete }
                .Select(skipped => skipped.Examples.Single().Key),
            Is.EqualTo(keys[..3]));
    }

    [Test]
    public void Columns_that_threads_share_out_have_the_sums_of_frames_added_in_turn(
        [Values(15, 16, 39, 47, 130)] int dimension, [Values(1, 2, 5)] int threads)
    {
        // Compressed matrices are added by column and plain ones whole, so the two kinds must keep their order.
        var random = new Random(dimension);
        float Draw() => MathF.Exp(20 * (random.NextSingle() - 0.5f));
        using var archive = new MemoryStream();
        OrderedDictionary<string, float[][]> utterances = [];
        foreach ((int i, (string key, int[] alignment)) in _speech.Alignments.Index())
        {
            float[] values = [.. Enumerable.Range(0, alignment.Length * dimension).Select(_ => Draw())];
            CompressionMethod? method = i % 4 == 3 ? null : CompressionMethod.SpeechFeature;
            using var entry = new MemoryStream();
            KaldiWriter.WriteObject(
                entry, binary: true, writer => MatrixRecord.Write(writer, values, alignment.Length, dimension, method));
            archive.Write([.. Encoding.ASCII.GetBytes($"{key} "), .. entry.ToArray()]);

            var stored = new MatrixRecord();
            entry.Position = 0;
            using (var reader = new KaldiReader(entry, key))
                stored.Read(reader);
            utterances[key] = [.. stored.ToArray().Chunk(dimension)];
        }

        StatisticsTable sums = _speech.Run(_speech.WriteBytes(archive.ToArray()), Features, threads).Folds[0];

        sums.AssertHolds(_speech.SumFrames(utterances, frame => [.. frame, .. frame.Select(x => x * x)]));
    }

    [Test]
    public void A_key_that_comes_twice_counts_twice_as_in_Kaldi()
    {
        string table = _speech.WriteFrames(_speech.Features.Concat(_speech.Features));

        Assert.That(_speech.Run(table, Features).Counts.Used, Is.EqualTo(2 * _speech.Features.Count));
        Assert.That(_speech.Warnings.Single(), Does.Contain("comes twice"));
    }

    [Test]
    public void The_first_NaN_is_named_by_key_and_frame(
        [Values(InputKind.Features, InputKind.LogPosteriors)] InputKind kind)
    {
        string[] keys = [.. _speech.LogPosteriors.Keys];
        _speech.LogPosteriors[keys[3]][17][5] = _speech.LogPosteriors[keys[4]][0][0] = float.NaN;

        AssertRefused(
            _speech.WriteFrames(_speech.LogPosteriors),
            Features with { Input = kind },
            $"key '{keys[3]}': frame 17 has NaN in column 5");
    }

    [TestCase(float.NaN, 1f)]
    [TestCase(0f, float.PositiveInfinity)]
    [TestCase(0f, -3e19f)]
    [TestCase(1e19f, 1e19f)]
    public void Compressed_features_that_cannot_be_squared_are_refused(float minimum, float range)
    {
        // One column in which every value is the top of the range.
        (string key, int[] alignment) = _speech.Alignments.First();
        byte[] archive =
        [
            .. Encoding.ASCII.GetBytes($"{key} \0BCM3 "),
            .. MemoryMarshal.AsBytes<float>([minimum, range]),
            .. MemoryMarshal.AsBytes<int>([alignment.Length, 1]),
            .. Enumerable.Repeat(byte.MaxValue, alignment.Length),
        ];

        AssertRefused(_speech.WriteBytes(archive), Features, $"key '{key}': frame 0 has ");
    }

    [Test]
    public void Inputs_that_do_not_belong_together_are_refused()
    {
        string features = _speech.WriteFrames(_speech.Features), logs = _speech.WriteFrames(_speech.LogPosteriors);
        string linear = _speech.WriteFrames(_speech.LogPosteriors, (frame, _) => frame.Select(MathF.Exp));
        string last = _speech.Features.Keys.Last();
        _speech.Features[last] = [.. _speech.Features[last].Select(frame => frame[..13])];

        AssertRefused(features, Detecting, "look like acoustic features");
        AssertRefused(
            features,
            Features with { Input = InputKind.LogPosteriors },
            "expected log-posteriors, found probabilities that sum to");
        AssertRefused(logs, Features with { Input = InputKind.Posteriors }, "say `Input=log-posteriors`");
        AssertRefused(linear, Features with { Input = InputKind.Logits }, "say `Input=posteriors`");
        AssertRefused(
            features, Features with { Codebook = new(1, [1], [0], [1]) }, "dimension 1, as the codebook has, found 39");
        AssertRefused(features, Features with { PhoneMap = [-1, 1] }, "which `PhoneMap` lacks");
        AssertRefused(_speech.WriteFrames(_speech.Features), Features, $"'{last}': expected frames of dimension 39");
        _speech.Alignments[last][2] = 1_000_000;
        AssertRefused(features, Features, $"'{last}': frame 2 has transition id 1000000");
    }

    private static AccumulationResult RunOnJob(string folder, AccumulationOptions options, int threads) =>
        AccumulationPass.Run(
            new(SampleSpeech.Model, new(SampleSpeech.Table($"{folder}/1.ark")), SampleSpeech.Table("ali/ali.1.gz")),
            options,
            IoOptions.Default,
            threads);

    private static double[] Softmax(IEnumerable<double> logits)
    {
        double most = logits.Max(), total = logits.Sum(logit => Math.Exp(logit - most));
        return [.. logits.Select(logit => Math.Exp(logit - most) / total)];
    }

    private void AssertRefused(string table, AccumulationOptions options, string message) =>
        Assert.That(
            () => _speech.Run(table, options), Throws.InstanceOf<KlTreeException>().With.Message.Contains(message));
}
