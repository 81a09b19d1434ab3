using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>The drop in <see cref="EntropyCriterion"/>'s cost, after two bounds that most splits fail.</summary>
/// <remarks>
/// Children of N₁ and N₂ frames that have no class in common gain N₁ log(N/N₁) + N₂ log(N/N₂). That is the first bound.
/// Each class takes t·H(r) off it, where t is its weight, r the share of that which answers yes, and H the binary
/// entropy. Those terms are added in single precision until they leave too little, which is the second.
/// </remarks>
internal sealed class SparseEntropyScorer(StatisticsLayout layout) : ISparseScorer
{
    /// <summary>A smaller weight counts as 0, and a smaller share as this, which keeps clear of subnormals.</summary>
    private const float Negligible = 1e-12f;

    /// <summary>How many vectors of terms are added between two looks at the sum.</summary>
    private const int VectorsInBlock = 32;

    private readonly EntropyCriterion _criterion = new(layout);
    private readonly int[] _classes = new int[layout.Dimension];
    private readonly double[] _parent = new double[layout.Dimension + Lanes.Count];
    private readonly float[] _roughParent = new float[layout.Dimension + Lanes.Count];

    /// <summary>A full row, which is zero but for the parent's classes.</summary>
    private readonly double[] _row = new double[layout.RowLength];

    private int _count;
    private Amount _amount;
    private double _parentCost;

    public void SetParent(ReadOnlySpan<int> classes, ReadOnlySpan<double> weights, Amount amount)
    {
        _count = classes.Length;
        _amount = amount;
        classes.CopyTo(_classes);
        weights.CopyTo(_parent);
        for (int i = 0; i < weights.Length; i++)
            _roughParent[i] = weights[i] < Negligible ? 0 : (float)weights[i];
        Array.Clear(_row);
        _parentCost = CostOf(weights, amount.Frames);
    }

    public double MaxGain(Amount yes)
    {
        Amount no = _amount - yes;
        return yes.Mass * Math.Log(_amount.Frames / yes.Frames) + no.Mass * Math.Log(_amount.Frames / no.Frames);
    }

    public Score? Of(ReadOnlySpan<double> yes, Amount amount, double gainToBeat)
    {
        double error = 2 * RoughLog.MaxShortfall * _amount.Mass;
        if (SharedClassesTakeMore(yes, MaxGain(amount) + error - gainToBeat))
            return null;

        double yesCost = CostOf(yes, amount.Frames);
        Span<double> row = _row.AsSpan(layout.SecondOffset);
        for (int i = 0; i < _count; i++)
            row[_classes[i]] = _parent[i] - yes[i];
        _row[^1] = _amount.Frames - amount.Frames;
        double noCost = _criterion.Cost(_row);
        return new(_parentCost - yesCost - noCost, Math.Abs(_parentCost) + Math.Abs(yesCost) + Math.Abs(noCost));
    }

    private double CostOf(ReadOnlySpan<double> weights, double frames)
    {
        Span<double> row = _row.AsSpan(layout.SecondOffset);
        for (int i = 0; i < _count; i++)
            row[_classes[i]] = weights[i];
        _row[^1] = frames;
        return _criterion.Cost(_row);
    }

    /// <summary>Whether Σ t·H(r) exceeds a limit.</summary>
    private bool SharedClassesTakeMore(ReadOnlySpan<double> yes, double limit)
    {
        ReadOnlySpan<Vector256<double>> halves = MemoryMarshal.Cast<double, Vector256<double>>(yes);
        ReadOnlySpan<Vector256<float>> parent = MemoryMarshal.Cast<float, Vector256<float>>(_roughParent);
        Vector256<float> least = Vector256.Create(Negligible), one = Vector256<float>.One;
        double taken = 0;
        for (int i = 0, vectors = halves.Length / 2; i < vectors;)
        {
            Vector256<float> sum = default;
            for (int end = Math.Min(vectors, i + VectorsInBlock); i < end; i++)
            {
                Vector256<float> weights = Vector256.Narrow(halves[2 * i], halves[2 * i + 1]);
                Vector256<float> share = weights / Vector256.MaxNative(parent[i], least);
                Vector256<float> r = Vector256.MaxNative(share, least), rest = Vector256.MaxNative(one - share, least);
                sum -= parent[i] * (r * RoughLog.Of(r) + rest * RoughLog.Of(rest));
            }

            taken += Vector256.Sum(sum);
            if (taken > limit)
                return true;
        }

        return false;
    }
}
