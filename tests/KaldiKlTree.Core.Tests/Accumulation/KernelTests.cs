using System.Runtime.Intrinsics;
using CsCheck;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Accumulation;

internal sealed class KernelTests
{
    private static readonly int[] Lengths = [1, 3, 7, 8, 9, 15, 16, 17, 39, 67];

    [Test]
    public void Feature_sums_have_the_bits_of_their_scalar_twin([ValueSource(nameof(Lengths))] int dimension)
    {
        double[] vector = new double[(2 * dimension) + 1], scalar = [.. vector];
        for (int frames = 0; frames < 6; frames++)
        {
            float[] values = Draw(frames * dimension, -50, 50, seed: frames);
            FeatureAccumulator.AddFrames(values, vector);
            FeatureAccumulator.AddFramesScalar(values, scalar);
        }

        Assert.That(vector, Is.EqualTo(scalar));
    }

    [Test]
    public void Normalised_frames_agree_with_their_scalar_twin(
        [ValueSource(nameof(Lengths))] int length, [Values(InputKind.Posteriors, InputKind.Logits)] InputKind kind)
    {
        // Wide enough for some posteriors to reach the floor.
        float[] frame = Draw(length, -40, 40, seed: length);
        if (kind == InputKind.Posteriors)
            frame = [.. frame.Select(value => 0.9f * MathF.Exp(value - frame.Max()))];
        var normalizer = new PosteriorNormalizer(kind);
        double[] logs = new double[length], posteriors = [.. logs];
        double[] scalarLogs = [.. logs], scalarPosteriors = [.. logs];

        normalizer.Normalize(frame, 0, logs, posteriors);
        normalizer.NormalizeScalar(frame, scalarLogs, scalarPosteriors);

        Assert.That(logs, Is.EqualTo(scalarLogs).Within(1e-13));
        Assert.That(posteriors, Is.EqualTo(scalarPosteriors).Within(1e-11).Percent);
    }

    [Test]
    public void Summed_frames_agree_with_their_scalar_twin(
        [ValueSource(nameof(Lengths))] int length,
        [Values(InputKind.Posteriors, InputKind.LogPosteriors, InputKind.Logits)] InputKind kind,
        [Values(1, 8, 21)] int count)
    {
        float[][] frames = [.. Enumerable.Range(0, count).Select(seed => DrawOutput(kind, length, seed))];
        double[] expectedLogs = new double[length], expected = new double[length];
        foreach (float[] frame in frames)
        {
            double[] logs = new double[length], posteriors = new double[length];
            new PosteriorNormalizer(kind).NormalizeScalar(frame, logs, posteriors);
            Rows.Add(expectedLogs, logs, expectedLogs);
            Rows.Add(expected, posteriors, expected);
        }

        float[] values = [.. frames.SelectMany(frame => frame)];
        double[] logSums = [.. Enumerable.Repeat(double.NaN, length)], sums = [.. logSums], logSumsAlone = [.. logSums];
        SummerOf(kind, values, length).Sum(0, count, logSums, sums);
        SummerOf(kind, values, length).Sum(0, count, logSumsAlone, []);

        Assert.That(logSums, Is.EqualTo(expectedLogs).Within(count * 3e-7));
        Assert.That(sums, Is.EqualTo(expected).Within(100 * 5e-7).Percent);
        Assert.That(logSumsAlone, Is.EqualTo(logSums));
    }

    [Test]
    public void A_bad_value_is_found_wherever_it_stands_in_a_wide_frame(
        [Values(InputKind.Posteriors, InputKind.LogPosteriors, InputKind.Logits)] InputKind kind,
        [Values(float.NaN, float.PositiveInfinity)] float bad,
        [Values(0, 7, 12, 18)] int column)
    {
        const int Length = 19, BadFrame = 9;
        float[] frames = [.. Enumerable.Range(0, 10).SelectMany(seed => DrawOutput(kind, Length, seed))];
        frames[(BadFrame * Length) + column] = bad;

        Assert.That(
            () => SummerOf(kind, frames, Length).Sum(3, 10, new double[Length], []),
            Throws.TypeOf<KlTreeException>().With.Message.Match($"frame 9 has (NaN|Infinity) in column {column};"));
    }

    [Test]
    public void A_run_has_the_same_bits_whatever_was_summed_before(
        [Values(InputKind.Posteriors, InputKind.Logits)] InputKind kind, [Values(19, 700, 2100)] int length)
    {
        // A shard passes over the frames of other phones, so a bad one among them must not matter either.
        float[] values = [.. Enumerable.Range(0, 20).SelectMany(seed => DrawOutput(kind, length, seed))];
        values[5 * length] = float.NaN;
        double[] alone = new double[2 * length], afterOthers = new double[2 * length];

        SummerOf(kind, values, length).Sum(6, 17, alone.AsSpan(..length), alone.AsSpan(length..));
        PosteriorSummer summer = SummerOf(kind, values, length);
        summer.Sum(0, 5, afterOthers.AsSpan(..length), afterOthers.AsSpan(length..));
        summer.Sum(6, 17, afterOthers.AsSpan(..length), afterOthers.AsSpan(length..));

        Assert.That(afterOthers, Is.EqualTo(alone));
        Assert.That(alone[length..].Sum(), Is.EqualTo(11).Within(1e-5));
    }

    [Test]
    public void Single_precision_functions_keep_their_bound() => Property.Check(
        Gen.Float[-SingleMath.MaxExponent, SingleMath.MaxExponent],
        x =>
        {
            float power = SingleMath.Exp(Vector256.Create(x))[0];
            double log = SingleMath.LogOfMantissa(Vector256.Create(power), out Vector256<float> n)[0];
            return Math.Abs((power / Math.Exp(x)) - 1) < 3e-7
                && Math.Abs(log + (n[0] * Math.Log(2)) - Math.Log(power)) < 3e-7;
        },
        draws: 10_000);

    [TestCase(InputKind.Posteriors, 0f, 0.3f, 0.9f)]
    [TestCase(InputKind.LogPosteriors, float.NegativeInfinity, -1.3862944f, -0.2876821f)]
    [TestCase(InputKind.Logits, -1000f, 3f, 4.0986123f)]
    public void A_zero_is_floored_and_the_rest_renormalised(InputKind kind, float zero, float quarter, float rest)
    {
        double[] logs = new double[3], posteriors = new double[3];
        new PosteriorNormalizer(kind).Normalize([zero, quarter, rest], 0, logs, posteriors);

        Assert.That(posteriors, Is.EqualTo(new[] { 1e-20, 0.25, 0.75 }).Within(1e-4).Percent);
        Assert.That(logs, Is.EqualTo(new[] { Math.Log(1e-20), Math.Log(0.25), Math.Log(0.75) }).Within(1e-6));
    }

    [TestCase(InputKind.Posteriors, float.NaN, 1f, "frame 7 has NaN in column 0")]
    [TestCase(InputKind.Posteriors, 0f, float.PositiveInfinity, "frame 7 has Infinity in column 1")]
    [TestCase(InputKind.Posteriors, -0.5f, 1.5f, "found the negative value -0.5")]
    [TestCase(InputKind.Posteriors, 0f, 0f, "sum to 0,")]
    [TestCase(InputKind.Posteriors, 20f, 30f, "sum to 50,")]
    [TestCase(InputKind.LogPosteriors, 0f, float.NaN, "frame 7 has NaN in column 1")]
    [TestCase(InputKind.LogPosteriors, -9f, -9f, "expected log-posteriors")]
    [TestCase(InputKind.Logits, float.PositiveInfinity, 1f, "frame 7 has Infinity in column 0")]
    [TestCase(InputKind.Logits, float.NegativeInfinity, float.NegativeInfinity, "sum to 0,")]
    public void A_frame_that_is_not_of_its_kind_is_refused(InputKind kind, float first, float second, string message) =>
        Assert.That(
            () => new PosteriorNormalizer(kind).Normalize([first, second], 7, new double[2], new double[2]),
            Throws.TypeOf<KlTreeException>().With.Message.Contains(message));

    [Test]
    public void The_largest_scores_are_those_that_sorting_finds_ties_and_all() => Property.Check(
        Gen.OneOf(Gen.Int[-3, 3].Select(i => (float)i), Gen.Float[-100, 100], Gen.Const(-1e30f)).Array[2, 70]
            .SelectMany(scores => Gen.Int[1, scores.Length - 1].Select(count => (scores, count))),
        draw =>
        {
            int[] places = new int[draw.count];
            LargestScores.Find(draw.scores, places);
            return places.SequenceEqual(LargestScores.FindScalar(draw.scores, draw.count));
        },
        draws: 1000);

    [Test]
    public void Codebook_scores_agree_with_their_scalar_twin_far_from_the_origin(
        [ValueSource(nameof(Lengths))] int gaussians)
    {
        const int Dimension = 5, Count = 6;
        float[] precisions = Draw(gaussians * Dimension, 0.5f, 2, seed: 1);
        float[] means = Draw(gaussians * Dimension, 997, 1003, seed: 2);
        float[] frames = Draw(Count * Dimension, 997, 1003, seed: 3), scores = new float[Count * gaussians];
        float[] weights = Draw(gaussians, 0.1f, 1, seed: 4), ratios = [.. means.Zip(precisions, (m, p) => m * p)];
        var scorer = new CodebookScorer(new Codebook(Dimension, weights, ratios, precisions));

        scorer.Score(frames, new float[Count * scorer.TermCount], scores);

        IEnumerable<double> expected = frames.Chunk(Dimension)
            .SelectMany(frame => Enumerable.Range(0, gaussians).Select(j => scorer.ScoreScalar(frame, j)));
        Assert.That(scores, Is.EqualTo(expected).Within(1e-4));
    }

    private static PosteriorSummer SummerOf(InputKind kind, float[] values, int dimension)
    {
        var summer = new PosteriorSummer(kind);
        summer.Start(new UtteranceFrames(values, dimension));
        return summer;
    }

    /// <summary>A frame in which some classes reach the floor. Logits lie far from 0 for some seeds.</summary>
    private static float[] DrawOutput(InputKind kind, int length, int seed)
    {
        float[] logits = Draw(length, -40, 20, seed);
        double logTotal = Math.Log(logits.Sum(logit => Math.Exp(logit)));
        return kind switch
        {
            InputKind.Posteriors =>
                [.. logits.Select(logit => logit < logTotal - 50 ? 0 : (float)Math.Exp(logit - logTotal))],
            InputKind.LogPosteriors => [.. logits.Select(logit => (float)(logit - logTotal))],
            _ => [.. logits.Select(logit => logit + (500 * ((seed % 3) - 1)))],
        };
    }

    private static float[] Draw(int count, float least, float most, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => least + ((most - least) * random.NextSingle()))];
    }
}
