using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// Σ KL(z‖y) over N frames, less the frames' own entropy. With P = Σ z, the best y is the mean P/N, and the cost is
/// N · H(P/N). On a network's posteriors this is <c>reverse-kl</c>, and on a codebook's it is <c>entropy</c>.
/// </summary>
internal readonly struct EntropyCriterion(StatisticsLayout layout) : ICriterion
{
    /// <summary>Stands in for a weight of zero, or the slightly negative one that a subtraction can leave.</summary>
    private const double MinWeight = 1e-300;

    private readonly int _offset = layout.SecondOffset, _dimension = layout.Dimension;

    public double Cost(ReadOnlySpan<double> sums)
    {
        double frames = sums[^1];
        if (frames <= 0)
            return 0;

        var mass = new PaddedVectors(sums.Slice(_offset, _dimension), 0);
        Vector512<double> sum = default, min = Vector512.Create(MinWeight);
        double scale = 1 / frames;
        for (int i = 0; i < mass.Count; i++)
        {
            Vector512<double> y = Vector512.MaxNative(mass[i] * scale, min);
            sum = Vector512.FusedMultiplyAdd(y, VectorMath.Log(y), sum);
        }

        return -frames * Lanes.Sum(sum);
    }

    /// <remarks>One more frame is spread over all classes, so that one unseen in training has a finite cost.</remarks>
    public double HeldOutCost(ReadOnlySpan<double> trained, ReadOnlySpan<double> heldOut)
    {
        double[] y = new double[_dimension];
        for (int k = 0; k < y.Length; k++)
            y[k] = (trained[_offset + k] + 1.0 / y.Length) / (trained[^1] + 1);
        return CostUnder(y, heldOut);
    }

    /// <summary>The cross-entropy −Σₖ Pₖ log yₖ for any positive distribution y.</summary>
    public double CostUnder(ReadOnlySpan<double> y, ReadOnlySpan<double> sums)
    {
        double cost = 0;
        for (int k = 0; k < y.Length; k++)
            cost -= sums[_offset + k] * Math.Log(y[k]);
        return cost;
    }

    /// <summary>The scalar equivalent of <see cref="Cost"/>.</summary>
    public double Scalar(ReadOnlySpan<double> sums)
    {
        double cost = 0;
        foreach (double mass in sums.Slice(_offset, _dimension))
            cost -= mass > 0 ? mass * Math.Log(mass / sums[^1]) : 0;
        return cost;
    }
}
