using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Benchmarks;

/// <summary>Inputs that are the same on every run.</summary>
internal static class Seeded
{
    /// <summary>Uniform from 1 to 9, a spread that makes posteriors about as sharp as a network's.</summary>
    public static float[] Values(int count, int seed = 1)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => 1 + 8 * random.NextSingle())];
    }

    public static byte[] Bytes(int count) => [.. Values(count).Select(value => (byte)(32 * (value - 1)))];

    public static Codebook Codebook(int gaussians, int dimension) =>
        new(dimension, Values(gaussians), Values(gaussians * dimension), Values(gaussians * dimension, seed: 2));

    public static double[] FeatureSums(int frames, int dimension)
    {
        double[] sums = new double[2 * dimension + 1];
        FeatureAccumulator.AddFrames(Values(frames * dimension), sums);
        return sums;
    }

    public static double[] CovarianceSums(int frames, StatisticsLayout layout)
    {
        double[] sums = new double[layout.RowLength];
        CovarianceAccumulator.AddFrames(Values(frames * layout.Dimension), layout.Dimension, sums);
        return sums;
    }

    public static double[] PosteriorSums(int frames, int classes)
    {
        double[] sums = [.. new double[2 * classes], frames];
        var normalizer = new PosteriorNormalizer(InputKind.Logits);
        foreach (float[] frame in Values(frames * classes).Chunk(classes))
            normalizer.Add(frame, 0, sums.AsSpan(0, classes), sums.AsSpan(classes, classes));
        return sums;
    }
}
