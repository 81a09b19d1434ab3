using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The gain under <see cref="GaussianCriterion"/>, from one pass over both sides that takes a single logarithm of the
/// product of many variances.
/// </summary>
internal struct GaussianScreen(StatisticsLayout layout) : ISplitScreen
{
    /// <summary>
    /// A product has so many variances, each at least <see cref="MinFloor"/>, so it never loses digits to underflow.
    /// </summary>
    private const int Factors = 48;

    private const double MinFloor = 1e-6;

    private readonly GaussianCriterion _criterion = new(layout);
    private readonly int _dimension = layout.Dimension;
    private readonly double _floor = (float)layout.VarianceFloor;
    private readonly double _constant = layout.Dimension * (1 + Math.Log(Math.Tau));
    private readonly double _inverseFloor = 1.0 / (float)layout.VarianceFloor;
    private readonly double _errorPerFrame = RoughLog.MaxError * ((layout.Dimension / Factors) + 1);
    private double _parentCost;

    public void SetParent(ReadOnlySpan<double> parent) => _parentCost = _criterion.Cost(parent);

    public readonly Estimate Of(ReadOnlySpan<double> parent, ReadOnlySpan<double> yes)
    {
        double yesFrames = yes[^1], noFrames = parent[^1] - yesFrames;
        if (yesFrames <= 0 || noFrames <= 0 || _floor < MinFloor)
            return Estimate.Unknown;

        double yesTerms = _constant, noTerms = _constant;
        for (int start = 0; start < _dimension; start += Factors)
        {
            (Side yesSide, Side noSide) = Multiply(parent, yes, start, Math.Min(Factors, _dimension - start));
            if (!double.IsFinite(yesSide.Product + noSide.Product))
                return Estimate.Unknown;
            yesTerms += RoughLog.Of(yesSide.Product) + yesSide.Shortfall * _inverseFloor;
            noTerms += RoughLog.Of(noSide.Product) + noSide.Shortfall * _inverseFloor;
        }

        double yesCost = 0.5 * yesFrames * yesTerms, noCost = 0.5 * noFrames * noTerms;
        double magnitude = Math.Abs(_parentCost) + Math.Abs(yesCost) + Math.Abs(noCost);
        return double.IsFinite(magnitude)
            ? new(_parentCost - yesCost - noCost, magnitude, _errorPerFrame * parent[^1])
            : Estimate.Unknown;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly (Side Yes, Side No) Multiply(
        ReadOnlySpan<double> parent, ReadOnlySpan<double> yes, int start, int count)
    {
        double yesScale = 1 / yes[^1], noScale = 1 / (parent[^1] - yes[^1]);
        ReadOnlySpan<Vector<double>> yesSums = VectorsOf(yes.Slice(start, count));
        ReadOnlySpan<Vector<double>> yesSquares = VectorsOf(yes.Slice(_dimension + start, count))[..yesSums.Length];
        ReadOnlySpan<Vector<double>> sums = VectorsOf(parent.Slice(start, count))[..yesSums.Length];
        ReadOnlySpan<Vector<double>> squares = VectorsOf(parent.Slice(_dimension + start, count))[..yesSums.Length];

        Vector<double> floor = new(_floor), yesScales = new(yesScale), noScales = new(noScale);
        Vector<double> yesProduct = Vector<double>.One, noProduct = Vector<double>.One;
        Vector<double> yesShortfall = default, noShortfall = default;
        for (int i = 0; i < yesSums.Length; i++)
        {
            Vector<double> yesVariance = Variance(yesSums[i], yesSquares[i], yesScales);
            Vector<double> noVariance = Variance(sums[i] - yesSums[i], squares[i] - yesSquares[i], noScales);
            Vector<double> yesFloored = Vector.MaxNative(yesVariance, floor);
            Vector<double> noFloored = Vector.MaxNative(noVariance, floor);
            yesShortfall += yesVariance - yesFloored;
            noShortfall += noVariance - noFloored;
            yesProduct *= yesFloored;
            noProduct *= noFloored;
        }

        var yesSide = new Side(ProductOf(yesProduct), Vector.Sum(yesShortfall));
        var noSide = new Side(ProductOf(noProduct), Vector.Sum(noShortfall));
        for (int k = start + (yesSums.Length * Vector<double>.Count); k < start + count; k++)
        {
            int square = _dimension + k;
            yesSide = Include(yesSide, yes[k] * yesScale, yes[square] * yesScale);
            noSide = Include(noSide, (parent[k] - yes[k]) * noScale, (parent[square] - yes[square]) * noScale);
        }

        return (yesSide, noSide);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Side Include(Side side, double mean, double meanSquare)
    {
        double variance = meanSquare - mean * mean, floored = double.MaxNative(variance, _floor);
        return new(side.Product * floored, side.Shortfall + (variance - floored));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Variance(Vector<double> sum, Vector<double> squares, Vector<double> scale)
    {
        Vector<double> mean = sum * scale;
        return squares * scale - mean * mean;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ProductOf(Vector<double> x)
    {
        if (Vector<double>.Count == 4)
            return x[0] * x[1] * (x[2] * x[3]);

        double product = 1;
        for (int i = 0; i < Vector<double>.Count; i++)
            product *= x[i];
        return product;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<double>> VectorsOf(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    /// <summary>The product of floored variances, and the sum of what the variances lack of the floor.</summary>
    private readonly record struct Side(double Product, double Shortfall);
}
