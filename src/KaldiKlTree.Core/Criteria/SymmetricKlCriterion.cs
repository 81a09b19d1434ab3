using System.Buffers;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;
using MathNet.Numerics.RootFinding;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// Σ ½ [KL(y‖z) + KL(z‖y)] over N frames, less the frames' own entropy: N/2 · Σₖ [yₖ (log yₖ − aₖ) − pₖ log yₖ], with
/// a = L/N and p = P/N.
/// </summary>
/// <remarks>
/// The best y has yₖ = pₖ/ωₖ, where ωₖ + log ωₖ = uₖ + c and uₖ = log pₖ − aₖ (so ω is Lambert's W of exp(u + c)), for
/// the c that makes y sum to 1 (Veldhuis 2002; Nielsen 2013). We run Newton's method on c and every tₖ = log ωₖ at
/// once, which costs one exponential for each class and step.
/// </remarks>
internal readonly struct SymmetricKlCriterion(StatisticsLayout layout) : ICriterion
{
    /// <summary>Below any floored posterior, so it only replaces zeros and the noise of subtractions.</summary>
    private const double MinMean = 1e-30;

    /// <summary>Newton's method squares its error, so the step after one this small would change nothing.</summary>
    private const double StepTolerance = 1e-7;

    private const int MaxSteps = 100;

    private readonly int _dimension = layout.Dimension;
    private readonly KlCriterion _forward = new(layout);
    private readonly EntropyCriterion _reverse = new(layout);
    private readonly double _logShift = layout.IsSparse ? Math.Log(StatisticsLayout.PosteriorFloor) : 0;

    public double Cost(ReadOnlySpan<double> sums) =>
        sums[^1] is > 0 and double frames
            ? 0.5 * frames * (Minimize(sums[.._dimension], sums.Slice(_dimension, _dimension), frames, []) - _logShift)
            : 0;

    public double HeldOutCost(ReadOnlySpan<double> trained, ReadOnlySpan<double> heldOut)
    {
        double[] y = new double[_dimension];
        Minimize(trained[.._dimension], trained.Slice(_dimension, _dimension), trained[^1], y);
        return CostUnder(y, heldOut);
    }

    /// <summary>The cost for any positive distribution y.</summary>
    public double CostUnder(ReadOnlySpan<double> y, ReadOnlySpan<double> sums) =>
        (_forward.CostUnder(y, sums) + _reverse.CostUnder(y, sums)) / 2;

    /// <summary>The scalar equivalent of <see cref="Cost"/>, by nested root finding.</summary>
    public double Scalar(ReadOnlySpan<double> sums)
    {
        double frames = sums[^1];
        if (frames <= 0)
            return 0;
        double[] a = [.. sums[.._dimension].ToArray().Select(sum => sum / frames)];
        double[] p = [.. sums.Slice(_dimension, _dimension).ToArray().Select(sum => Math.Max(sum / frames, MinMean))];
        double largest = a.Max();

        double[] Centroid(double c) =>
            [.. a.Zip(p, (ak, pk) => Math.Exp(Root(v => v - (ak - largest) + c - pk * Math.Exp(-v), -300, 300)))];
        static double Root(Func<double, double> f, double low, double high) =>
            Bisection.FindRoot(f, low, high, accuracy: 1e-11, maxIterations: 200);

        double[] y = Centroid(Root(c => Math.Log(Centroid(c).Sum()), -100, 100));
        double total = y.Sum();
        return CostUnder([.. y.Select(yk => yk / total)], sums);
    }

    /// <summary>
    /// The minimum over y of Σₖ [yₖ (log yₖ − aₖ) − pₖ log yₖ]. The best y is written to <paramref name="centroid"/>,
    /// unless that is empty.
    /// </summary>
    public static double Minimize(
        ReadOnlySpan<double> logSums, ReadOnlySpan<double> mass, double frames, Span<double> centroid)
    {
        int vectors = Lanes.VectorsFor(mass.Length);
        ClassBlock[] rented = ArrayPool<ClassBlock>.Shared.Rent(vectors);
        Span<ClassBlock> classes = rented.AsSpan(0, vectors);

        // c is at most 1 + logsumexp(a), with equality if all frames are alike. Unused lanes get a negligible y.
        double scale = 1 / frames, logNorm = KlCriterion.LogSumExp(logSums, scale), c = 1 + logNorm;
        var masses = new PaddedVectors(mass, 0);
        var logs = new PaddedVectors(logSums, (logNorm + Math.Log(MinMean)) * frames);
        for (int i = 0; i < classes.Length; i++)
        {
            ref ClassBlock k = ref classes[i];
            k.P = Vector512.MaxNative(masses[i] * scale, Vector512.Create(MinMean));
            k.LogP = VectorMath.Log(k.P);
            k.U = k.LogP - logs[i] * scale;
            k.T = UpperBoundOfLogOmega(k.U + Vector512.Create(c));
            k.Slope = default;
        }

        double step = 0;
        for (int steps = 0; steps < MaxSteps && NewtonStep(classes, c, ref step); steps++)
            c += step;

        Vector512<double> sum = default;
        foreach (ref ClassBlock k in classes)
        {
            Vector512<double> t = k.T + k.Slope * step, logY = k.LogP - t;
            k.Y = VectorMath.Exp(logY);
            sum += k.Y * (k.U - t) - k.P * logY;
        }

        double minimum = Lanes.Sum(sum);
        for (int i = 0; i < classes.Length && !centroid.IsEmpty; i++)
            PaddedVectors.Store(classes[i].Y, centroid, i);
        ArrayPool<ClassBlock>.Shared.Return(rented);
        return minimum;
    }

    /// <summary>
    /// One Newton iteration: updates t for the last step of c, corrects t, and computes the next step of c. Returns
    /// false once both have converged.
    /// </summary>
    private static bool NewtonStep(Span<ClassBlock> classes, double c, ref double step)
    {
        Vector512<double> total = default, descent = default, largest = default, one = Vector512<double>.One;
        foreach (ref ClassBlock k in classes)
        {
            Vector512<double> t = k.T + k.Slope * step, omega = VectorMath.Exp(t), slope = one / (one + omega);
            Vector512<double> correction = (k.U + Vector512.Create(c) - omega - t) * slope;
            Vector512<double> y = k.P / omega * (one - correction);
            k.T = t + correction;
            k.Slope = slope;
            total += y;
            descent += y * slope;
            largest = Vector512.MaxNative(largest, Vector512.Abs(correction));
        }

        double sum = Lanes.Sum(total);
        step = Math.Log(sum) * sum / Lanes.Sum(descent);
        return Math.Abs(step) > StepTolerance || Lanes.Max(largest) > StepTolerance;
    }

    /// <summary>eᵗ + t is convex, so Newton's method descends to its root from any point above.</summary>
    private static Vector512<double> UpperBoundOfLogOmega(Vector512<double> u)
    {
        Vector512<double> one = Vector512<double>.One;
        Vector512<double> linear = Vector512.MinNative(u, (u - one) * 0.5);
        return Vector512.MinNative(linear, VectorMath.Log(Vector512.MaxNative(u, one)));
    }

    /// <summary>The state of eight classes. <see cref="Slope"/> is dt/dc.</summary>
    private struct ClassBlock
    {
        public Vector512<double> P, LogP, U, T, Slope, Y;
    }
}
