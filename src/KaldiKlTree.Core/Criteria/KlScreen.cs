using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The gain under <see cref="KlCriterion"/>, from one pass over both sides with exponentials in single precision.
/// </summary>
/// <remarks>
/// Both sides are shifted by the parent's logsumexp and not by their own largest value, which saves a pass. Each side
/// then gains N · log Σₖ exp(Lₖ/N − shift).
/// </remarks>
internal struct KlScreen(StatisticsLayout layout) : ISplitScreen
{
    private const double Log2E = 1.4426950408889634;

    /// <summary>Powers of 2 are held within this, so a sum is sound only if it lies well inside.</summary>
    private const float MaxPower = 110;

    private const double MinSum = 1e-15, MaxSum = 1e15;

    private readonly KlCriterion _criterion = new(layout);
    private readonly int _dimension = layout.Dimension;

    /// <summary>
    /// A bound on the relative error of a sum: 4e-6 from the series, 3e-6 from rounding the powers, and 6e-8 from each
    /// addition in a lane, of which there are at least four. The logarithm adds its own.
    /// </summary>
    private readonly double _errorPerFrame = 1e-5 + (2e-8 * layout.Dimension) + RoughLog.MaxError;

    private double _parentCost, _shift;

    public void SetParent(ReadOnlySpan<double> parent)
    {
        _parentCost = _criterion.Cost(parent);
        _shift = _criterion.LogSumExpOf(_parentCost, parent[^1]);
    }

    public readonly Estimate Of(ReadOnlySpan<double> parent, ReadOnlySpan<double> yes)
    {
        double frames = parent[^1], yesFrames = yes[^1], noFrames = frames - yesFrames;
        if (yesFrames <= 0 || noFrames <= 0)
            return Estimate.Unknown;

        (double yesSum, double noSum) = SumPowers(parent, yes, Log2E / yesFrames, Log2E / noFrames);
        if (yesSum is not (> MinSum and < MaxSum) || noSum is not (> MinSum and < MaxSum))
            return Estimate.Unknown;

        double yesGain = yesFrames * RoughLog.Of(yesSum), noGain = noFrames * RoughLog.Of(noSum);
        double magnitude = (2 * Math.Abs(_parentCost)) + Math.Abs(yesGain) + Math.Abs(noGain);
        return new(yesGain + noGain, magnitude, _errorPerFrame * frames);
    }

    /// <summary>For each side, Σₖ 2^(scale · Lₖ − shift / log 2).</summary>
    private readonly (double Yes, double No) SumPowers(
        ReadOnlySpan<double> parent, ReadOnlySpan<double> yes, double yesScale, double noScale)
    {
        ReadOnlySpan<Pair> yesLogs = MemoryMarshal.Cast<double, Pair>(yes[.._dimension]);
        ReadOnlySpan<Pair> logs = MemoryMarshal.Cast<double, Pair>(parent[.._dimension])[..yesLogs.Length];
        double offset = -_shift * Log2E;
        Vector<double> yesScales = new(yesScale), noScales = new(noScale), offsets = new(offset);
        Vector<float> yesSums = default, noSums = default;
        for (int i = 0; i < yesLogs.Length; i++)
        {
            Vector<double> low = yesLogs[i].Low, high = yesLogs[i].High;
            yesSums += PowerOfTwo(low, high, yesScales, offsets);
            noSums += PowerOfTwo(logs[i].Low - low, logs[i].High - high, noScales, offsets);
        }

        double yesSum = Vector.Sum(yesSums), noSum = Vector.Sum(noSums);
        int done = yesLogs.Length * Vector<float>.Count;
        for (int k = done; k < _dimension; k++)
        {
            // The yes side takes the lower lanes of one vector, and the no side the upper.
            Vector<double> yesPower = new(yes[k] * yesScale), noPower = new((parent[k] - yes[k]) * noScale);
            Vector<float> both = PowerOfTwo(yesPower, noPower, Vector<double>.One, offsets);
            yesSum += both[0];
            noSum += both[Vector<double>.Count];
        }

        return (yesSum, noSum);
    }

    /// <summary>2ˣ for x = scale · value + offset, as 2ⁿ · 2ʳ with |r| ≤ ½ and the Taylor series of 2ʳ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> PowerOfTwo(
        Vector<double> low, Vector<double> high, Vector<double> scale, Vector<double> offset)
    {
        const int MantissaBits = 23;

        // Adding 1.5 · 2²³ rounds to an integer and leaves that integer in the low bits.
        const float RoundingBias = 12582912;

        Vector<float> x = Vector.Narrow(
            Vector.MultiplyAddEstimate(low, scale, offset), Vector.MultiplyAddEstimate(high, scale, offset));
        x = Vector.ClampNative(x, new Vector<float>(-MaxPower), new Vector<float>(MaxPower));
        Vector<float> biased = x + new Vector<float>(RoundingBias);
        Vector<float> r = x - (biased - new Vector<float>(RoundingBias));

        Vector<float> p = Horner(Horner(new Vector<float>(0.0013333558f), r, 0.0096181291f), r, 0.055504109f);
        p = Horner(Horner(Horner(p, r, 0.24022651f), r, 0.69314718f), r, 1);
        return Vector.AsVectorSingle(Vector.AsVectorInt32(p) + (Vector.AsVectorInt32(biased) << MantissaBits));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Horner(Vector<float> sum, Vector<float> x, float coefficient) =>
        Vector.MultiplyAddEstimate(sum, x, new Vector<float>(coefficient));

    /// <summary>As many doubles as a vector has floats.</summary>
    private readonly record struct Pair(Vector<double> Low, Vector<double> High);
}
