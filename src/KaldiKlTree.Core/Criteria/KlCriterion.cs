using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// Σ KL(y‖z) over N frames. With L = Σ log z, the best y is softmax(L/N), the normalised geometric mean of the
/// posteriors, and the cost is −N · logsumexp(L/N).
/// </summary>
internal readonly struct KlCriterion(StatisticsLayout layout) : ICriterion
{
    private readonly int _dimension = layout.Dimension;

    /// <summary>What each frame's logarithms lack in sparse rows.</summary>
    private readonly double _logShift = layout.IsSparse ? Math.Log(StatisticsLayout.PosteriorFloor) : 0;

    public double Cost(ReadOnlySpan<double> sums) =>
        sums[^1] is > 0 and double frames ? -frames * (LogSumExp(sums[.._dimension], 1 / frames) + _logShift) : 0;

    /// <summary>The logsumexp(L/N) of frames that have this cost.</summary>
    public double LogSumExpOf(double cost, double frames) => (-cost / frames) - _logShift;

    /// <remarks>It equals <see cref="CostUnder"/> the centroid, for which log y = L/N − logsumexp(L/N).</remarks>
    public double HeldOutCost(ReadOnlySpan<double> trained, ReadOnlySpan<double> heldOut)
    {
        double scale = 1 / trained[^1], frames = heldOut[^1];
        var logNorm = Vector512.Create(LogSumExp(trained[.._dimension], scale));

        // The padding gets the least weight that Exp gives, and a finite term.
        var logSums = new PaddedVectors(trained[.._dimension], (logNorm[0] + VectorMath.MinExponent) / scale);
        var heldOutSums = new PaddedVectors(heldOut[.._dimension], 0);
        Vector512<double> cost = default;
        for (int i = 0; i < logSums.Count; i++)
        {
            Vector512<double> logY = (logSums[i] * scale) - logNorm;
            cost += VectorMath.Exp(logY) * ((logY * frames) - heldOutSums[i]);
        }

        return Lanes.Sum(cost) - (frames * _logShift);
    }

    /// <summary>Σ KL(y‖z) for any distribution y.</summary>
    public double CostUnder(ReadOnlySpan<double> y, ReadOnlySpan<double> sums)
    {
        double cost = 0, frames = sums[^1];
        for (int k = 0; k < y.Length; k++)
            cost += y[k] * (frames * Math.Log(y[k]) - sums[k]);
        return cost - frames * _logShift;
    }

    /// <summary>The scalar equivalent of <see cref="Cost"/>.</summary>
    public double Scalar(ReadOnlySpan<double> sums)
    {
        double frames = sums[^1], largest = double.NegativeInfinity, sum = 0;
        if (frames <= 0)
            return 0;
        foreach (double logSum in sums[.._dimension])
            largest = Math.Max(largest, logSum);
        foreach (double logSum in sums[.._dimension])
            sum += Math.Exp((logSum - largest) / frames);
        return -largest - frames * (Math.Log(sum) + _logShift);
    }

    /// <summary>log Σₖ exp(scale · xₖ), for a positive scale.</summary>
    public static double LogSumExp(ReadOnlySpan<double> x, double scale)
    {
        var values = new PaddedVectors(x, double.NegativeInfinity);
        Vector512<double> largest = values[0], sum = default;
        for (int i = 1; i < values.Count; i++)
            largest = Vector512.MaxNative(largest, values[i]);

        double shift = Lanes.Max(largest) * scale;
        Vector512<double> scales = Vector512.Create(scale), shifts = Vector512.Create(-shift);
        for (int i = 0; i < values.Count; i++)
            sum += VectorMath.Exp(Vector512.FusedMultiplyAdd(values[i], scales, shifts));
        return Math.Log(Lanes.Sum(sum)) + shift;
    }
}
