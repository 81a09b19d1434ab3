using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Agglomerative clustering: repeatedly merges the two clusters of one group whose merge loses the least.
/// </summary>
/// <remarks>
/// Kaldi scores and queues every pair. The merges here are the same, but only the pairs within a limit of loss are
/// found and queued.
/// </remarks>
internal sealed class BottomUpMerger(
    Criterion criterion, IEnumerable<IEnumerable<double[]>> groups, ParallelOptions parallel)
{
    /// <summary>
    /// Kaldi still accepts a queued loss that a merge has made stale, if it is within this relative distance of the
    /// current loss.
    /// </summary>
    private const double StaleTolerance = 1e-5;

    /// <summary>
    /// <see cref="MergeWithin"/> keeps the pairs that miss its threshold by up to this fraction. They usually suffice
    /// for the few merges that round the number of leaves, which saves a second search.
    /// </summary>
    private const double SpareMargin = 0.03;

    /// <summary>A task searches the pairs of so many later points, and so many tasks' pairs are held at once.</summary>
    private const int PointsInTask = 128, TasksInWave = 32;

    private readonly MergeGroup[] _groups = MakeGroups(criterion, [.. groups], parallel);

    /// <summary>For each group, all its pairs within a limit, in the order of a search. Null if not known.</summary>
    private (double Limit, MergePair[][] Pairs)? _spare;

    public IReadOnlyList<MergeGroup> Groups => _groups;

    public int Clusters => _groups.Sum(group => group.Clusters);

    /// <summary>
    /// Merges while the loss is within a threshold. Ties are broken as in Kaldi's <c>ClusterBottomUp</c>.
    /// </summary>
    public void MergeWithin(double threshold)
    {
        double limit = threshold + SpareMargin * Math.Max(threshold, 0);
        ILookup<int, MergePair> found = Search(limit).ToLookup(item => item.Group, item => item.Pair);
        var spare = new MergePair[_groups.Length][];
        Workers.For(_groups.Length, parallel, i => spare[i] = MergeInGroup(threshold, limit, _groups[i], found[i]));
        _spare = double.IsFinite(limit) ? (limit, spare) : null;
    }

    /// <summary>
    /// Merges until <paramref name="target"/> clusters are left, or one in each group. Ties are broken as in Kaldi's
    /// <c>ClusterBottomUpCompartmentalized</c>, where they depend on the layout of the heap and therefore on when the
    /// heap is rebuilt.
    /// </summary>
    public void MergeDownTo(int target)
    {
        if (Clusters <= target)
            return;

        // The loss of the last merge is not known in advance. If a limit proves too low, its merges are undone.
        foreach ((double limit, IEnumerable<(int, MergePair)> pairs) in Attempts(Clusters - target))
        {
            MergeGroup[] before = [.. _groups.Select(group => group.Copy())];
            if (TryMergeDownTo(target, limit, pairs))
                break;
            before.CopyTo(_groups, 0);
        }

        _spare = null;
    }

    private static MergeGroup[] MakeGroups(
        Criterion criterion, IEnumerable<double[]>[] points, ParallelOptions parallel)
    {
        var groups = new MergeGroup[points.Length];
        Workers.For(groups.Length, parallel, i => groups[i] = new MergeGroup(criterion, points[i]));
        return groups;
    }

    /// <summary>Merges a queued pair unless it is stale.</summary>
    private static bool TryMerge(MergeGroup group, MergePair queued)
    {
        if (!group.Has(queued))
            return false;
        MergePair current = group.Score(queued.Later, queued.Earlier);
        bool isCurrent = Math.Abs(current.Loss - queued.Loss) <= StaleTolerance * Math.Abs(queued.Loss);
        if (isCurrent)
            group.Merge(current);
        return isCurrent;
    }

    /// <summary>Merges in one group, and returns the pairs within the limit that are left.</summary>
    private MergePair[] MergeInGroup(double threshold, double limit, MergeGroup group, IEnumerable<MergePair> pairs)
    {
        var queue = new PriorityQueue<MergePair, (double, int, int)>();
        List<(MergePair Pair, int Merges)> spare = [];
        int[] changedBy = new int[group.Count];
        int merges = 0;
        void Add(MergePair pair, bool isQueued)
        {
            if (isQueued)
                queue.Enqueue(pair, (pair.Loss, pair.Later, pair.Earlier));
            else
                spare.Add((pair, merges));
        }

        foreach (MergePair pair in pairs)
            Add(pair, isQueued: pair.Loss <= threshold);
        while (queue.TryDequeue(out MergePair next, out _))
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            if (!TryMerge(group, next))
                continue;
            changedBy[next.Later] = ++merges;
            foreach (MergePair pair in group.PairsOf(next.Later, limit))
                Add(pair, isQueued: pair.Loss < threshold);
        }

        bool IsCurrent((MergePair Pair, int Merges) item) =>
            group.Has(item.Pair) && item.Merges >= Math.Max(changedBy[item.Pair.Later], changedBy[item.Pair.Earlier]);
        return [.. spare.Where(IsCurrent).Select(item => item.Pair).OrderBy(pair => (pair.Later, pair.Earlier))];
    }

    /// <summary>Rising limits for so many merges, each with the pairs within it. The last is infinite.</summary>
    private IEnumerable<(double Limit, IEnumerable<(int Group, MergePair Pair)> Pairs)> Attempts(int merges)
    {
        // Past this share of all pairs, it is quicker to queue them all.
        const int MaxShare = 16;
        if (Array.TrueForAll(_groups, group => group.HasFiniteCosts))
        {
            double tried = double.NegativeInfinity;
            if (_spare is var (limit, spare))
            {
                yield return (limit, spare.SelectMany((pairs, group) => pairs.Select(pair => (group, pair))));
                tried = limit;
            }

            // The pairs of successive clusters serve as a sample of all pairs.
            double[] sample = [.. _groups.SelectMany(LossesOfSuccessivePairs).Order()];
            for (long rank = 2L * merges; rank < sample.Length / MaxShare; rank *= 4)
            {
                if (sample[rank] <= tried)
                    continue;
                tried = sample[rank];
                yield return (tried, Search(tried));
            }
        }

        yield return (double.PositiveInfinity, Search(double.PositiveInfinity));

        static IEnumerable<double> LossesOfSuccessivePairs(MergeGroup group) =>
            group.Representatives.Zip(group.Representatives.Skip(1), (a, b) => group.Score(a, b).Loss);
    }

    /// <summary>Returns false if the pairs within the limit run out while others are left.</summary>
    private bool TryMergeDownTo(int target, double limit, IEnumerable<(int Group, MergePair Pair)> pairs)
    {
        bool takesAll = double.IsPositiveInfinity(limit);
        IPairHeap heap = takesAll ? MakeFullHeap() : new PartialPairHeap();
        Fill(heap, pairs);
        for (int clusters = Clusters; clusters > target;)
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            if (!heap.TryPop(out int index, out MergePair next))
                return takesAll;
            MergeGroup group = _groups[index];
            if (!TryMerge(group, next))
                continue;

            // Kaldi pushes a pair for each other cluster of the group, in their order.
            long start = heap.Count;
            int[] ranks = group.Ranks();
            foreach (MergePair pair in group.PairsOf(next.Later, limit))
            {
                heap.SkipTo(start + (pair.Later == next.Later ? ranks[pair.Earlier] : ranks[pair.Later] - 1));
                heap.Push(index, pair);
            }

            heap.SkipTo(start + group.Clusters - 1);
            clusters--;
            if (heap.Count >= (long)clusters * clusters)
                Fill(heap, Search(limit));
        }

        return true;
    }

    private FullPairHeap MakeFullHeap()
    {
        foreach (MergeGroup group in _groups)
            MergeGroup.CheckSize(group.Count, $"use more roots, or give {Setting.RoundLeaves.Is("false")}");

        // Room for every pair, and for the pairs that the first eight merges in each group add.
        return new FullPairHeap(_groups.Sum(group => (long)group.Clusters * (group.Clusters + 15) / 2));
    }

    /// <summary>Starts a heap anew, with each pair at the position that it has among all pairs.</summary>
    private void Fill(IPairHeap heap, IEnumerable<(int Group, MergePair Pair)> pairs)
    {
        static long PairsAmong(long clusters) => clusters * (clusters - 1) / 2;
        int[][] ranks = [.. _groups.Select(group => group.Ranks())];
        long[] starts = new long[_groups.Length + 1];
        for (int group = 0; group < _groups.Length; group++)
            starts[group + 1] = starts[group] + PairsAmong(_groups[group].Clusters);

        heap.Clear();
        foreach ((int group, MergePair pair) in pairs)
        {
            heap.SkipTo(starts[group] + PairsAmong(ranks[group][pair.Later]) + ranks[group][pair.Earlier]);
            heap.Push(group, pair);
        }

        heap.SkipTo(starts[^1]);
    }

    /// <summary>The pairs within a limit, by group, later point and earlier point, as Kaldi lists all pairs.</summary>
    private IEnumerable<(int Group, MergePair Pair)> Search(double limit)
    {
        // The tasks of one group run side by side, and would all wait for its bounds.
        if (limit < double.PositiveInfinity)
            Workers.For(_groups.Length, parallel, i => _groups[i].PrepareBounds());

        IEnumerable<(int Group, int Start, int End)> tasks =
            from index in Enumerable.Range(0, _groups.Length)
            from points in Enumerable.Range(0, _groups[index].Count).Chunk(PointsInTask)
            select (index, points[0], points[^1] + 1);
        foreach ((int Group, int Start, int End)[] wave in tasks.Chunk(TasksInWave))
        {
            var found = new List<MergePair>[wave.Length];
            Workers.For(
                wave.Length,
                parallel,
                i => found[i] = _groups[wave[i].Group].PairsWithin(limit, wave[i].Start, wave[i].End));
            for (int i = 0; i < wave.Length; i++)
            {
                foreach (MergePair pair in found[i])
                    yield return (wave[i].Group, pair);
            }
        }
    }
}
