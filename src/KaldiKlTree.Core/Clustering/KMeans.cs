using System.Diagnostics;
using System.Numerics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>Points divided into clusters, and what that gains over leaving them in one.</summary>
internal sealed record KMeansResult(int[] ClusterOf, double Gain);

/// <summary>
/// Divides points into a given number of clusters: the best of several refinements from random starts. Starts are drawn
/// as in Kaldi's <c>ClusterKMeans</c>, from one sequence that runs through all calls. The tries may run on several
/// threads, which changes no result.
/// </summary>
internal sealed class KMeans(Criterion criterion, int tries, ParallelOptions? parallel = null)
{
    private const int MaxRefinements = 20, MaxPasses = 100;

    private readonly GlibcRandom _random = new();

    public KMeansResult Divide(IReadOnlyList<double[]> points, int clusters)
    {
        IEnumerable<(int Point, int Cluster)>[] starts =
            [.. Enumerable.Range(0, tries).Select(_ => RandomStart(points.Count, clusters))];
        var attempts = new (KMeansResult Result, double Noise)[tries];
        Workers.For(tries, parallel ?? new() { MaxDegreeOfParallelism = 1 }, attempt =>
        {
            var refiner = new ClusterRefiner(criterion, points, clusters, starts[attempt]);
            double gain = refiner.Gain(), improvement = 1;
            for (int round = 0; round < MaxRefinements && improvement != 0; round++)
            {
                improvement = refiner.Refine(MaxPasses);
                gain = criterion.Round(gain + improvement);
            }

            attempts[attempt] = (new KMeansResult(refiner.ClusterOf, gain), refiner.Noise);
        });

        KMeansResult best = attempts[0].Result;
        foreach ((KMeansResult result, double noise) in attempts.Skip(1))
        {
            if (result.Gain > best.Gain + noise)
                best = result;
        }

        if (criterion.Overlaps is { } overlaps && clusters == 2)
            return RefineByOverlap(points, best.ClusterOf, overlaps);
        return best;
    }

    /// <summary>
    /// The random start: visits the points with a random stride, and assigns them to the clusters round-robin.
    /// </summary>
    private IEnumerable<(int Point, int Cluster)> RandomStart(int points, int clusters)
    {
        int stride = points == 1 ? 1 : 1 + _random.Next() % (points - 1);
        while (BigInteger.GreatestCommonDivisor(stride, points) != 1)
            stride++;
        return Enumerable.Range(0, points).Select(i => ((int)((long)i * stride % points), i % clusters));
    }

    /// <summary>
    /// Refines two clusters by the overlap criterion. That scores the pair as a whole and not each cluster, so
    /// <see cref="ClusterRefiner"/> cannot be used.
    /// </summary>
    private KMeansResult RefineByOverlap(IReadOnlyList<double[]> points, int[] sideOf, GaussianOverlaps overlaps)
    {
        Debug.Assert(!sideOf.ContainsAnyExceptInRange(0, 1), "There are two clusters.");
        var scorer = new OverlapScorer(overlaps, criterion.Layout);
        double[][] sums = [new double[criterion.Layout.RowLength], new double[criterion.Layout.RowLength]];
        for (int point = 0; point < points.Count; point++)
            Rows.Add(sums[sideOf[point]], points[point], sums[sideOf[point]]);

        void Flip(int point)
        {
            double[] from = sums[sideOf[point]];
            sideOf[point] ^= 1;
            double[] to = sums[sideOf[point]];
            Rows.Subtract(from, points[point], from);
            Rows.Add(to, points[point], to);
        }

        double best = scorer.Of(sums[0], sums[1]).Gain, before = -1;
        for (int pass = 0; pass < MaxPasses && best > before; pass++)
        {
            before = best;
            for (int point = 0; point < points.Count; point++)
            {
                Flip(point);
                double gain = scorer.Of(sums[0], sums[1]).Gain;
                if (gain > best + criterion.Noise(best))
                    best = gain;
                else
                    Flip(point);
            }
        }

        return new KMeansResult(sideOf, best);
    }
}
