using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests;

/// <summary>Seeded frames, their sums, and each criterion's cost by its definition, frame by frame.</summary>
internal static class Frames
{
    public static readonly CriterionKind[] KlKinds =
        [CriterionKind.Kl, CriterionKind.ReverseKl, CriterionKind.SymmetricKl];

    public static StatisticsLayout LayoutFor(CriterionKind kind, int dimension) => kind switch
    {
        CriterionKind.Gaussian => new(StatisticsKind.Gaussian, dimension) { VarianceFloor = 0.01 },
        CriterionKind.FullGaussian => new(StatisticsKind.FullGaussian, dimension) { VarianceFloor = 0.01 },
        _ => new(StatisticsKind.Posterior, dimension),
    };

    /// <summary>Features, or the floored softmax of features. A large spread makes posteriors sharp.</summary>
    public static double[][] Draw(Random random, StatisticsKind kind, int count, int dimension, double spread = 3)
    {
        double[] centre = [.. Enumerable.Range(0, dimension).Select(_ => spread * random.NextDouble())];
        double[] Features() => [.. centre.Select(c => c + spread * random.NextDouble())];
        double[] Posteriors() =>
            [.. Normalized(Features().Select(Math.Exp)).Select(z => Math.Max(z, StatisticsLayout.PosteriorFloor))];
        bool areFeatures = kind is StatisticsKind.Gaussian or StatisticsKind.FullGaussian;
        return [.. Enumerable.Range(0, count).Select(_ => areFeatures ? Features() : Posteriors())];
    }

    public static double[] Sum(IReadOnlyList<double[]> frames, StatisticsKind kind)
    {
        IEnumerable<double> Moment(Func<double, double> f) =>
            Enumerable.Range(0, frames[0].Length).Select(k => frames.Sum(frame => f(frame[k])));
        IEnumerable<double> products =
            from i in Enumerable.Range(0, frames[0].Length)
            from j in Enumerable.Range(0, i)
            select frames.Sum(x => x[i] * x[j]);
        return kind switch
        {
            StatisticsKind.Gaussian => [.. Moment(x => x), .. Moment(x => x * x), frames.Count],
            StatisticsKind.FullGaussian => [.. Moment(x => x), .. Moment(x => x * x), .. products, frames.Count],
            _ => [.. Moment(Math.Log), .. Moment(z => z), frames.Count],
        };
    }

    public static double[] Normalized(IEnumerable<double> weights)
    {
        double[] all = [.. weights];
        double total = all.Sum();
        return [.. all.Select(weight => weight / total)];
    }

    public static double[] Centroid(CriterionKind kind, IReadOnlyList<double[]> frames)
    {
        double[] sums = Sum(frames, StatisticsKind.Posterior), y = new double[frames[0].Length];
        Centroids.Of(kind, sums.AsSpan(0, y.Length), sums.AsSpan(y.Length, y.Length), frames.Count, y);
        return y;
    }

    /// <summary>The divergence of frames from a distribution, less the entropy that the criteria leave out.</summary>
    public static double Divergence(CriterionKind kind, IEnumerable<double[]> frames, double[] y)
    {
        double forward = frames.Sum(z => y.Zip(z, (yk, zk) => yk * Math.Log(yk / zk)).Sum());
        double reverse = frames.Sum(z => y.Zip(z, (yk, zk) => -zk * Math.Log(yk)).Sum());
        return kind switch
        {
            CriterionKind.Kl => forward,
            CriterionKind.SymmetricKl => (forward + reverse) / 2,
            _ => reverse,
        };
    }

    /// <summary>The negative log-likelihood of frames under the floored Gaussian of others.</summary>
    public static double Surprise(IEnumerable<double[]> frames, double[][] training, double floor) =>
        Enumerable.Range(0, training[0].Length).Sum(k =>
        {
            double mean = training.Average(x => x[k]);
            double variance = Math.Max(floor, training.Average(x => Math.Pow(x[k] - mean, 2)));
            return frames.Sum(x => (Math.Pow(x[k] - mean, 2) / variance + Math.Log(2 * Math.PI * variance)) / 2);
        });

    public static Codebook Codebook(Random random, int gaussians, int dimension)
    {
        float[] Values(int count, float least) =>
            [.. Enumerable.Range(0, count).Select(_ => least + random.NextSingle())];
        int size = gaussians * dimension;
        return new(dimension, Values(gaussians, 0), Values(size, -0.5f), Values(size, 0.5f));
    }
}
