using System.Runtime.InteropServices;
using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Agglomerative clustering: repeatedly merges the two clusters of one group whose merge loses the least.
/// </summary>
internal sealed class BottomUpMerger
{
    /// <summary>
    /// Kaldi still accepts a queued loss that a merge has made stale, if it is within this relative distance of the
    /// current loss.
    /// </summary>
    private const double StaleTolerance = 1e-5;

    private readonly MergeGroup[] _groups;
    private readonly ParallelOptions _parallel;

    public BottomUpMerger(Criterion criterion, IEnumerable<IEnumerable<double[]>> groups, ParallelOptions parallel)
    {
        _groups = [.. groups.Select(points => new MergeGroup(criterion, points))];
        _parallel = parallel;
        (MergeGroup Group, int Point)[] rows =
            [.. _groups.SelectMany(group => Enumerable.Range(0, group.Count).Select(point => (group, point)))];
        Workers.For(rows.Length, parallel, i => rows[i].Group.ScoreRow(rows[i].Point));
    }

    public IReadOnlyList<MergeGroup> Groups => _groups;

    public int Clusters => _groups.Sum(group => group.Clusters);

    /// <summary>
    /// Merges while the loss is within a threshold. Ties are broken as in Kaldi's <c>ClusterBottomUp</c>.
    /// </summary>
    public void MergeWithin(double threshold) => Workers.For(_groups.Length, _parallel, index =>
    {
        MergeGroup group = _groups[index];
        var queue = new PriorityQueue<Pair, (double, int, int)>();
        void Enqueue(Pair pair) => queue.Enqueue(pair, (pair.Loss, pair.Later, pair.Earlier));

        ForEachPair(index, pair =>
        {
            if (pair.Loss <= threshold)
                Enqueue(pair);
        });
        while (queue.TryDequeue(out Pair next, out _))
        {
            TryMerge(next, pair =>
            {
                if (pair.Loss < threshold)
                    Enqueue(pair);
            });
        }
    });

    /// <summary>
    /// Merges until <paramref name="target"/> clusters are left, or one in each group. Ties are broken as in Kaldi's
    /// <c>ClusterBottomUpCompartmentalized</c>, where they depend on the layout of the heap and therefore on when the
    /// heap is rebuilt.
    /// </summary>
    public void MergeDownTo(int target)
    {
        int clusters = Clusters;
        if (clusters <= target)
            return;

        // Room for every pair, and for the pairs that the first eight merges in each group add.
        long capacity = _groups.Sum(group => (long)group.Clusters * (group.Clusters + 15) / 2);
        var heap = new List<Pair>((int)Math.Min(Array.MaxLength, capacity));
        void Push(Pair pair)
        {
            heap.Add(pair);
            StdAlgorithms.PushHeap(CollectionsMarshal.AsSpan(heap));
        }

        void Rebuild()
        {
            heap.Clear();
            for (int group = 0; group < _groups.Length; group++)
                ForEachPair(group, Push);
        }

        Rebuild();
        while (clusters > target && heap.Count > 0)
        {
            StdAlgorithms.PopHeap(CollectionsMarshal.AsSpan(heap));
            Pair next = heap[^1];
            heap.RemoveAt(heap.Count - 1);
            if (!TryMerge(next, Push))
                continue;
            clusters--;
            if (heap.Count >= (long)clusters * clusters)
                Rebuild();
        }
    }

    private void ForEachPair(int index, Action<Pair> visit)
    {
        MergeGroup group = _groups[index];
        for (int later = 0; later < group.Count; later++)
        {
            for (int earlier = 0; earlier < later && group[later] is not null; earlier++)
            {
                if (group[earlier] is not null)
                    visit(new Pair(group.Loss(later, earlier), index, (ushort)later, (ushort)earlier));
            }
        }
    }

    /// <summary>Merges a queued pair unless it is stale, and then reports the new cluster's pairs.</summary>
    private bool TryMerge(Pair pair, Action<Pair> rescored)
    {
        MergeGroup group = _groups[pair.Group];
        if (group[pair.Later] is null || group[pair.Earlier] is null)
            return false;
        double currentLoss = group.Loss(pair.Later, pair.Earlier);
        bool isCurrent = Math.Abs(currentLoss - pair.Loss) <= StaleTolerance * Math.Abs(pair.Loss);
        if (!isCurrent)
            return false;

        group.Merge(pair.Later, pair.Earlier);
        for (ushort other = 0; other < group.Count; other++)
        {
            ushort later = Math.Max(other, pair.Later);
            ushort earlier = Math.Min(other, pair.Later);
            if (later != earlier && group[other] is not null)
                rescored(new Pair(group.Loss(later, earlier), pair.Group, later, earlier));
        }

        return true;
    }

    /// <summary>The pair with the lower loss is the greater, and so rises to the top of the heap.</summary>
    private readonly record struct Pair(double Loss, int Group, ushort Later, ushort Earlier) : IComparable<Pair>
    {
        public int CompareTo(Pair other) => Loss > other.Loss ? -1 : Loss < other.Loss ? 1 : 0;
    }
}
