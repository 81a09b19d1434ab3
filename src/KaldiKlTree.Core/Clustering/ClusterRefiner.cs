using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Improves an assignment of points (rows of sums) to clusters by moving one point at a time. With Kaldi's arithmetic
/// it makes the same moves as Kaldi's <c>RefineClusters</c>, including those whose gain is only rounding error.
/// </summary>
internal sealed class ClusterRefiner
{
    /// <summary>How many clusters a point is tried in: the nearest at the start of a refinement, and its own.</summary>
    private const int MaxTargets = 5;

    private readonly Criterion _criterion;
    private readonly IReadOnlyList<double[]> _points;
    private readonly double[][] _sums;
    private readonly double[] _costs, _scratch;

    /// <summary>For each cluster, the number of the move that last changed it.</summary>
    private readonly int[] _changedAt;

    /// <summary>Scratch memory: how much one point would raise the cost of each cluster but its own.</summary>
    private readonly (double Rise, int Cluster)[] _rises;

    private int _moves;

    /// <param name="criterion">The cost of a cluster.</param>
    /// <param name="points">The rows to cluster.</param>
    /// <param name="clusters">How many clusters there are.</param>
    /// <param name="members">Each point with its cluster, in the order in which they are to be summed.</param>
    public ClusterRefiner(
        Criterion criterion,
        IReadOnlyList<double[]> points,
        int clusters,
        IEnumerable<(int Point, int Cluster)> members)
    {
        _criterion = criterion;
        _points = points;
        _scratch = new double[criterion.Layout.RowLength];
        _sums = [.. Enumerable.Range(0, clusters).Select(_ => new double[_scratch.Length])];
        _rises = new (double, int)[clusters - 1];
        _changedAt = new int[clusters];
        ClusterOf = new int[points.Count];
        foreach ((int point, int cluster) in members)
        {
            ClusterOf[point] = cluster;
            Rows.Add(_sums[cluster], points[point], _sums[cluster]);
        }

        _costs = [.. _sums.Select(sums => criterion.Cost(sums))];
        Noise = criterion.Noise(_costs.Sum(Math.Abs) + _sums.Sum(sums => sums[^1]));
    }

    public int[] ClusterOf { get; }

    /// <summary>Gains up to this value are treated as rounding noise.</summary>
    public double Noise { get; }

    public ReadOnlySpan<double> SumsOf(int cluster) => _sums[cluster];

    /// <summary>The cost of all points in one cluster, less their cost as they are assigned.</summary>
    public double Gain()
    {
        Array.Clear(_scratch);
        double cost = 0;
        for (int cluster = 0; cluster < _sums.Length; cluster++)
        {
            Rows.Add(_scratch, _sums[cluster], _scratch);
            cost = _criterion.Round(cost + _costs[cluster]);
        }

        return _criterion.Round(_criterion.Cost(_scratch) - cost);
    }

    /// <summary>Passes over the points until none moves, and returns the gain of all moves.</summary>
    /// <param name="maxPasses">A limit on the passes.</param>
    /// <param name="minFrames">A point stays if its cluster would be left with fewer frames.</param>
    public double Refine(int maxPasses, double minFrames = 0)
    {
        MoveTarget[][] targets = [.. Enumerable.Range(0, _points.Count).Select(TargetsOf)];
        double total = 0;
        for (int pass = 0, before = -1; pass < maxPasses && before != _moves; pass++)
        {
            before = _moves;
            for (int point = 0; point < targets.Length; point++)
            {
                double framesLeft = _sums[ClusterOf[point]][^1] - _points[point][^1];
                if (minFrames <= 0 || framesLeft >= minFrames)
                    total = _criterion.Round(total + TryToMove(point, targets[point]));
            }
        }

        return total;
    }

    private MoveTarget[] TargetsOf(int point)
    {
        int own = ClusterOf[point], others = Math.Min(MaxTargets, _sums.Length) - 1;
        Span<(double Rise, int Cluster)> rises = _rises;
        for (int cluster = 0, next = 0; cluster < _sums.Length; cluster++)
        {
            if (cluster != own)
                rises[next++] = (_criterion.Round(CostAfterMove(point, cluster) - _costs[cluster]), cluster);
        }

        StdAlgorithms.NthElement(rises, others - 1);
        var targets = new MoveTarget[others + 1];
        for (int i = 0; i < others; i++)
        {
            (double rise, int cluster) = rises[i];
            targets[i] = new MoveTarget(cluster, _criterion.Round(rise + _costs[cluster]), _moves);
        }

        targets[others] = new MoveTarget(own, CostAfterMove(point, own), _moves);
        return targets;
    }

    /// <summary>
    /// Moves the point to the first candidate cluster that gives a gain. Returns that gain, or 0 if the point stays.
    /// </summary>
    private double TryToMove(int point, Span<MoveTarget> targets)
    {
        int from = ClusterOf[point];
        double costWithout = 0;
        foreach (ref MoveTarget target in targets)
        {
            if (target.Cluster == from)
                costWithout = CurrentCost(point, ref target);
        }

        foreach (ref MoveTarget target in targets)
        {
            int to = target.Cluster;
            if (to == from)
                continue;
            double after = _criterion.Round(CurrentCost(point, ref target) + costWithout);
            double gain = _criterion.Round(_costs[from] - _criterion.Round(after - _costs[to]));
            if (gain <= Noise)
                continue;

            Rows.Subtract(_sums[from], _points[point], _sums[from]);
            Rows.Add(_sums[to], _points[point], _sums[to]);
            _costs[from] = _criterion.Cost(_sums[from]);
            _costs[to] = _criterion.Cost(_sums[to]);
            _moves++;
            _changedAt[from] = _moves;
            _changedAt[to] = _moves;
            ClusterOf[point] = to;
            return gain;
        }

        return 0;
    }

    private double CurrentCost(int point, ref MoveTarget target)
    {
        if (target.ScoredAt < _changedAt[target.Cluster])
            target = new MoveTarget(target.Cluster, CostAfterMove(point, target.Cluster), _moves);
        return target.Cost;
    }

    /// <summary>The cost of a cluster once the point has left it, if it is a member, or else joined it.</summary>
    private double CostAfterMove(int point, int cluster)
    {
        if (cluster == ClusterOf[point])
            Rows.Subtract(_sums[cluster], _points[point], _scratch);
        else
            Rows.Add(_sums[cluster], _points[point], _scratch);
        return _criterion.Cost(_scratch);
    }

    /// <summary>
    /// A cluster that a point may move to, with its cached <see cref="CostAfterMove"/> and the number of moves that had
    /// been made when that was computed.
    /// </summary>
    private readonly record struct MoveTarget(int Cluster, double Cost, int ScoredAt);
}
