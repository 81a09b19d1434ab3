using System.Diagnostics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Points that may be merged with one another, and the loss of merging each pair. After a merge, the point with the
/// higher index represents the cluster.
/// </summary>
internal sealed class MergeGroup
{
    /// <summary>Every pair is scored and queued, which for this many points takes 5 GB.</summary>
    public const int MaxPoints = 20_000;

    private readonly Criterion _criterion;
    private readonly double[]?[] _sums;
    private readonly double[] _costs;
    private readonly int[] _mergedInto;

    /// <summary>The lower triangle: <c>[i][j]</c> with j &lt; i.</summary>
    private readonly double[][] _losses;

    public MergeGroup(Criterion criterion, IEnumerable<double[]> points)
    {
        _criterion = criterion;
        _sums = [.. points];
        _costs = [.. _sums.Select(sums => criterion.Cost(sums))];
        Debug.Assert(Count <= ushort.MaxValue, "Queued pairs hold point indices in 16 bits.");
        _mergedInto = [.. Enumerable.Range(0, Count)];
        _losses = new double[Count][];
        Clusters = Count;
    }

    public int Count => _sums.Length;

    public int Clusters { get; private set; }

    /// <summary>The sum of the losses of the merges so far.</summary>
    public double TotalLoss { get; private set; }

    /// <summary>The sums of the cluster that a point represents, or null if it was merged into another point.</summary>
    public double[]? this[int point] => _sums[point];

    /// <summary>
    /// Throws if a group has too many points. <paramref name="cure"/> tells the user what to do instead.
    /// </summary>
    public static void CheckSize(int points, string cure)
    {
        if (points > MaxPoints)
        {
            throw new KlTreeException(
                $"{points} states would have to be compared pair by pair, and the limit is {MaxPoints}; {cure}");
        }
    }

    public double Loss(int later, int earlier) => _losses[later][earlier];

    /// <summary>
    /// Computes the loss of merging a point with each earlier one. It must be called for every point, on any thread,
    /// before the first merge.
    /// </summary>
    public void ScoreRow(int point)
    {
        double[] scratch = new double[_criterion.Layout.RowLength];
        double[] row = new double[point];
        _losses[point] = row;
        for (int earlier = 0; earlier < point; earlier++)
            row[earlier] = Score(point, earlier, scratch);
    }

    public void Merge(int later, int earlier)
    {
        Debug.Assert(earlier < later, "The point with the higher index represents the merged cluster.");
        Debug.Assert(_sums[later] is not null && _sums[earlier] is not null, "Both points still represent clusters.");
        double[] merged = new double[_criterion.Layout.RowLength], scratch = new double[merged.Length];
        Rows.Add(_sums[later], _sums[earlier], merged);
        _sums[later] = merged;
        _sums[earlier] = null;
        _mergedInto[earlier] = later;
        _costs[later] = _criterion.Cost(merged);
        TotalLoss += Loss(later, earlier);
        Clusters--;
        for (int other = 0; other < Count; other++)
        {
            if (other != later && _sums[other] is not null)
                _losses[Math.Max(later, other)][Math.Min(later, other)] = Score(later, other, scratch);
        }
    }

    /// <summary>The cluster of each point. Clusters are numbered in the order of their last points.</summary>
    public int[] Assignments()
    {
        int[] clusterOf = new int[Count];
        for (int point = Count - 1, next = Clusters; point >= 0; point--)
            clusterOf[point] = _sums[point] is null ? clusterOf[_mergedInto[point]] : --next;
        return clusterOf;
    }

    private double Score(int a, int b, Span<double> scratch)
    {
        Rows.Add(_sums[a], _sums[b], scratch);
        double costApart = _criterion.Round(_costs[a] + _costs[b]);
        return _criterion.Clamp(_criterion.Round(_criterion.Cost(scratch) - costApart));
    }
}
