using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Criteria;

/// <summary>The gain of a split, and the size of its terms, to which its rounding error is relative.</summary>
internal readonly record struct Score(double Gain, double Magnitude);

/// <summary>Scores the ways to divide one node. Not thread-safe.</summary>
internal interface ISplitScorer
{
    /// <summary>Sets the sums of the node whose splits will be scored next.</summary>
    void SetParent(ReadOnlySpan<double> parent);

    Score Of(ReadOnlySpan<double> yes, ReadOnlySpan<double> no);
}

/// <summary>gain = cost(parent) − cost(yes) − cost(no).</summary>
internal struct CostDrop<TCriterion>(TCriterion criterion) : ISplitScorer
    where TCriterion : ICriterion
{
    private double _parentCost;

    public void SetParent(ReadOnlySpan<double> parent) => _parentCost = criterion.Cost(parent);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Score Of(ReadOnlySpan<double> yes, ReadOnlySpan<double> no)
    {
        double yesCost = criterion.Cost(yes), noCost = criterion.Cost(no);
        return new(_parentCost - yesCost - noCost, Math.Abs(_parentCost) + Math.Abs(yesCost) + Math.Abs(noCost));
    }
}
