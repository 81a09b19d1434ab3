using System.Runtime.InteropServices;
using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Core.Tests.Clustering;

/// <summary>The twin of <see cref="BottomUpMerger"/>. As Kaldi does, it scores and queues every pair.</summary>
internal sealed class PlainMerger(Criterion criterion, double[][][] groups)
{
    private readonly double[]?[][] _sums = [.. groups.Select(points => points.ToArray())];
    private readonly int[][] _owners = [.. groups.Select(points => Enumerable.Range(0, points.Length).ToArray())];

    public int Clusters => _sums.Sum(points => points.Count(sums => sums is not null));

    /// <summary>For each group, the cluster of each point, numbered in the order of the last points.</summary>
    public int[][] Assignments =>
    [
        .. from owners in _owners
           let kept = owners.Distinct().Order().ToList()
           select owners.Select(owner => kept.IndexOf(owner)).ToArray(),
    ];

    public static double Loss(Criterion criterion, double[] a, double[] b)
    {
        double apart = criterion.Round(criterion.Cost(a) + criterion.Cost(b));
        return criterion.Clamp(criterion.Round(criterion.Cost(Add(a, b)) - apart));
    }

    public void MergeWithin(double threshold)
    {
        var queue = new PriorityQueue<Pair, (double, int, int)>();
        void Enqueue(IEnumerable<Pair> pairs) =>
            queue.EnqueueRange(pairs.Select(pair => (pair, (pair.Loss, pair.Later, pair.Earlier))));

        Enqueue(AllPairs().Where(pair => pair.Loss <= threshold));
        while (queue.TryDequeue(out Pair next, out _))
        {
            if (TryMerge(next))
                Enqueue(PairsOf(next.Group, next.Later).Where(pair => pair.Loss < threshold));
        }
    }

    public void MergeDownTo(int target)
    {
        List<Pair> heap = [];
        void Push(IEnumerable<Pair> pairs)
        {
            foreach (Pair pair in pairs)
            {
                heap.Add(pair);
                StdAlgorithms.PushHeap(CollectionsMarshal.AsSpan(heap));
            }
        }

        Push(AllPairs());
        for (int clusters = Clusters; clusters > target && heap.Count > 0;)
        {
            StdAlgorithms.PopHeap(CollectionsMarshal.AsSpan(heap));
            Pair next = heap[^1];
            heap.RemoveAt(heap.Count - 1);
            if (!TryMerge(next))
                continue;
            Push(PairsOf(next.Group, next.Later));
            clusters--;
            if (heap.Count >= clusters * clusters)
            {
                heap.Clear();
                Push(AllPairs());
            }
        }
    }

    private static double[] Add(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x + y)];

    private IEnumerable<int> Alive(int index) =>
        Enumerable.Range(0, _sums[index].Length).Where(point => _sums[index][point] is not null);

    private Pair Score(int index, int a, int b) =>
        new(Loss(criterion, _sums[index][a]!, _sums[index][b]!), index, Math.Max(a, b), Math.Min(a, b));

    private IEnumerable<Pair> AllPairs() =>
        from index in Enumerable.Range(0, _sums.Length)
        from later in Alive(index)
        from earlier in Alive(index).TakeWhile(point => point < later)
        select Score(index, later, earlier);

    private IEnumerable<Pair> PairsOf(int index, int point) =>
        Alive(index).Where(other => other != point).Select(other => Score(index, point, other));

    private bool TryMerge(Pair pair)
    {
        double[]?[] sums = _sums[pair.Group];
        if (sums[pair.Later] is not { } later || sums[pair.Earlier] is not { } earlier)
            return false;
        if (!(Math.Abs(Loss(criterion, later, earlier) - pair.Loss) <= 1e-5 * Math.Abs(pair.Loss)))
            return false;
        sums[pair.Later] = Add(later, earlier);
        sums[pair.Earlier] = null;
        _owners[pair.Group].AsSpan().Replace(pair.Earlier, pair.Later);
        return true;
    }

    private readonly record struct Pair(double Loss, int Group, int Later, int Earlier) : IComparable<Pair>
    {
        public int CompareTo(Pair other) => Loss > other.Loss ? -1 : Loss < other.Loss ? 1 : 0;
    }
}
