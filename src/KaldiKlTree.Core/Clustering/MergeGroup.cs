using System.Diagnostics;
using System.Numerics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Points that may be merged with one another. After a merge, the point with the higher index represents the cluster.
/// </summary>
/// <remarks>
/// No loss is stored. A search for the pairs within a limit scores those that <see cref="LossBounds"/> cannot rule out.
/// </remarks>
internal sealed class MergeGroup
{
    /// <summary>The most points of which every pair is scored. Queueing those pairs takes 3 GB.</summary>
    public const int MaxPoints = 20_000;

    private const int BlockSize = LossBounds.BlockSize;

    private readonly Criterion _criterion;
    private readonly double[]?[] _sums;
    private readonly double[] _costs, _scratch;
    private readonly int[] _mergedInto;

    /// <summary>For each block of points, a bit for each that represents a cluster.</summary>
    private readonly uint[] _alive;

    private readonly Lazy<LossBounds?> _bounds;

    public MergeGroup(Criterion criterion, IEnumerable<double[]> points)
        : this(criterion, [.. points], costs: null)
    {
    }

    private MergeGroup(Criterion criterion, double[]?[] sums, double[]? costs)
    {
        _criterion = criterion;
        _sums = sums;
        _costs = costs ?? [.. sums.Select(row => criterion.Cost(row))];
        _scratch = Count > 1 ? new double[criterion.Layout.RowLength] : [];
        _mergedInto = [.. Enumerable.Range(0, Count)];
        _alive = new uint[LossBounds.BlocksFor(Count)];
        foreach (int point in Representatives)
        {
            _alive[point / BlockSize] |= BitOf(point);
            Clusters++;
        }

        _bounds = new(MakeBounds);
    }

    public int Count => _sums.Length;

    public int Clusters { get; private set; }

    /// <summary>The sum of the losses of the merges so far.</summary>
    public double TotalLoss { get; private set; }

    /// <summary>The points that represent clusters, ascending.</summary>
    public IEnumerable<int> Representatives => Enumerable.Range(0, Count).Where(point => _sums[point] is not null);

    /// <summary>False if a variance of 0 makes a cost infinite, so that losses cannot be ordered.</summary>
    public bool HasFiniteCosts => Array.TrueForAll(_costs, double.IsFinite);

    /// <summary>
    /// Throws if there are too many points to score every pair. <paramref name="cure"/> says what to do instead.
    /// </summary>
    public static void CheckSize(int points, string cure)
    {
        if (points > MaxPoints)
        {
            throw new KlTreeException(
                $"{points} states would have to be compared pair by pair, and the limit is {MaxPoints}; {cure}");
        }
    }

    /// <summary>The group as it is now, which later merges leave alone. It shares the sums.</summary>
    public MergeGroup Copy()
    {
        var copy = new MergeGroup(_criterion, [.. _sums], [.. _costs]) { TotalLoss = TotalLoss };
        _mergedInto.CopyTo(copy._mergedInto, 0);
        return copy;
    }

    /// <summary>Makes the bounds now, which the first search within a finite limit would otherwise do.</summary>
    public void PrepareBounds() => _ = _bounds.Value;

    /// <summary>Whether both points of a pair still represent clusters.</summary>
    public bool Has(MergePair pair) => _sums[pair.Later] is not null && _sums[pair.Earlier] is not null;

    /// <summary>Two clusters with the loss that their merge would have now.</summary>
    public MergePair Score(int a, int b) => Score(a, b, _scratch);

    /// <summary>
    /// The pairs within a limit whose later point is in a range, ordered by the later point and then the earlier.
    /// Between merges, several threads may call this.
    /// </summary>
    public List<MergePair> PairsWithin(double limit, int start, int end)
    {
        // A block is compared with all these points in turn, while it is in the cache.
        int blocks = LossBounds.BlocksFor(end);
        uint[] near = new uint[(end - start) * blocks];
        for (int block = 0; block < blocks; block++)
        {
            for (int later = Math.Max(start, block * BlockSize); later < end; later++)
            {
                uint earlier = later / BlockSize == block ? BitOf(later) - 1 : uint.MaxValue;
                if (_sums[later] is not null)
                    near[(later - start) * blocks + block] = Near(later, block, earlier, limit);
            }
        }

        List<MergePair> pairs = [];
        double[] scratch = new double[_scratch.Length];
        for (int i = 0; i < near.Length; i++)
            AddPairs(start + i / blocks, i % blocks, near[i], limit, scratch, pairs);
        return pairs;
    }

    /// <summary>The pairs within a limit that one cluster is part of, ordered by their other point.</summary>
    public List<MergePair> PairsOf(int point, double limit)
    {
        List<MergePair> pairs = [];
        for (int block = 0; block < _alive.Length; block++)
        {
            uint others = point / BlockSize == block ? ~BitOf(point) : uint.MaxValue;
            AddPairs(point, block, Near(point, block, others, limit), limit, _scratch, pairs);
        }

        return pairs;
    }

    /// <summary>Merges a pair whose loss is current.</summary>
    public void Merge(MergePair pair)
    {
        (double loss, int later, int earlier) = pair;
        Debug.Assert(earlier < later, "The point with the higher index represents the merged cluster.");
        Debug.Assert(Has(pair), "Both points still represent clusters.");
        double[] merged = new double[_criterion.Layout.RowLength];
        Rows.Add(_sums[later], _sums[earlier], merged);
        _sums[later] = merged;
        _sums[earlier] = null;
        _alive[earlier / BlockSize] &= ~BitOf(earlier);
        _mergedInto[earlier] = later;
        _costs[later] = _criterion.Cost(merged);
        if (_bounds.IsValueCreated)
            _bounds.Value?.Set(later, merged);
        TotalLoss += loss;
        Clusters--;
    }

    /// <summary>For each point, the number of clusters that earlier points represent.</summary>
    public int[] Ranks()
    {
        int[] ranks = new int[Count];
        for (int point = 1; point < Count; point++)
            ranks[point] = ranks[point - 1] + (_sums[point - 1] is null ? 0 : 1);
        return ranks;
    }

    /// <summary>The cluster of each point. Clusters are numbered in the order of their last points.</summary>
    public int[] Assignments()
    {
        int[] clusterOf = new int[Count];
        for (int point = Count - 1, next = Clusters; point >= 0; point--)
            clusterOf[point] = _sums[point] is null ? clusterOf[_mergedInto[point]] : --next;
        return clusterOf;
    }

    private static uint BitOf(int point) => 1u << (point % BlockSize);

    /// <summary>The pairs of less than a block are scored sooner than their bounds are made.</summary>
    private LossBounds? MakeBounds() =>
        Clusters >= BlockSize && LossBounds.ExistFor(_criterion) ? LossBounds.For(_criterion, _sums) : null;

    private uint Near(int point, int block, uint others, double limit)
    {
        others &= _alive[block];
        return others != 0 && limit < double.PositiveInfinity && _bounds.Value is { } bounds
            ? bounds.Near(point, block, others, limit)
            : others;
    }

    /// <summary>An infinite limit takes every pair, even one whose loss is NaN.</summary>
    private void AddPairs(int point, int block, uint others, double limit, double[] scratch, List<MergePair> pairs)
    {
        for (; others != 0; others &= others - 1)
        {
            MergePair pair = Score(point, block * BlockSize + BitOperations.TrailingZeroCount(others), scratch);
            if (pair.Loss <= limit || double.IsPositiveInfinity(limit))
                pairs.Add(pair);
        }
    }

    private MergePair Score(int a, int b, Span<double> scratch)
    {
        Rows.Add(_sums[a], _sums[b], scratch);
        double costApart = _criterion.Round(_costs[a] + _costs[b]);
        double loss = _criterion.Clamp(_criterion.Round(_criterion.Cost(scratch) - costApart));
        return new MergePair(loss, Math.Max(a, b), Math.Min(a, b));
    }
}
