using System.Diagnostics;
using KaldiKlTree.Core.Search;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// Grows best first: of all leaves, it splits the one with the largest gain. Ties go as in Kaldi, to the later root
/// and, within a root, to the leaf that is first when yes comes before no.
/// </summary>
/// <remarks>
/// To <em>expand</em> a node is to divide its rows and search both children, which is nearly all the work. Threads
/// expand the most promising nodes ahead of need, each with a <see cref="BranchGrower"/>, while splits are recorded in
/// the strict order. The number of threads therefore changes only how much is expanded in vain.
/// </remarks>
internal sealed class TreeGrower
{
    private readonly RowPartition _partition;
    private readonly double[] _thresholds;
    private readonly int[] _largestFirst;
    private readonly int _maxSplits;
    private readonly Action<int> _progress;
    private readonly object _gate = new();
    private readonly List<Split> _splits = [];

    /// <summary>The leaves of the tree so far that are worth splitting.</summary>
    private readonly PriorityQueue<GrowthNode, GrowthNode> _leaves = new();

    /// <summary>The nodes worth splitting that no thread has taken, whether or not the tree has reached them.</summary>
    private readonly PriorityQueue<GrowthNode, GrowthNode> _unexpanded = new();

    private int _rootsTaken, _rootsSearched;
    private volatile bool _isFinished;

    /// <param name="partition">The rows of each root.</param>
    /// <param name="thresholds">For each root, the gain that a split must exceed.</param>
    /// <param name="maxLeaves">Where to stop.</param>
    /// <param name="progress">Called with the number of splits so far.</param>
    public TreeGrower(RowPartition partition, double[] thresholds, int maxLeaves, Action<int> progress)
    {
        _partition = partition;
        _thresholds = thresholds;
        _progress = progress;
        _maxSplits = maxLeaves - Roots;
        _largestFirst = partition.LeavesByDescendingSize();
        _isFinished = _maxSplits <= 0 || Roots == 0;
    }

    /// <inheritdoc cref="BranchGrower.KeepsSums"/>
    public bool KeepsSums { get; init; }

    private int Roots => _thresholds.Length;

    /// <param name="newSearch">Makes a search over a table, once for each thread.</param>
    /// <param name="parallel">The threads, and cancellation.</param>
    public List<Split> Run(Func<StatisticsTable, SplitSearch> newSearch, ParallelOptions parallel)
    {
        bool ShouldStop()
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            return _isFinished;
        }

        int threads = parallel.MaxDegreeOfParallelism;
        var forecast = new CutoffForecast((double)_maxSplits / _partition.Count);
        Workers.Run(threads, () =>
        {
            try
            {
                using var grower = new BranchGrower(_partition, newSearch, _thresholds, ShouldStop)
                {
                    Forecast = forecast,
                    KeepsSums = KeepsSums,
                    MaxRowsAlone = _partition.Count / (4 * threads),
                };
                while (!ShouldStop() && TryGrowBranch(grower))
                {
                }
            }
            catch
            {
                Update([], () => _isFinished = true);
                throw;
            }
        });
        return _splits;
    }

    /// <summary>Grows from a root that no thread has taken, or else from the best node. False at the end.</summary>
    private bool TryGrowBranch(BranchGrower grower)
    {
        if (TakeRoot() is int root)
        {
            GrowthNode? top = grower.GrowRoot(root);
            Update(grower.Unexpanded, () =>
            {
                _rootsSearched++;
                AddLeaf(top, leaf: root);
            });
            return true;
        }

        if (TakeNode() is not { } node)
            return false;

        (GrowthNode?, GrowthNode?) children = grower.GrowBelow(node);
        Update(grower.Unexpanded, () =>
        {
            Debug.Assert(node.Children is null, "A node is expanded only once.");
            node.Children = children;
        });
        return true;
    }

    private int? TakeRoot()
    {
        int taken = _rootsTaken < Roots ? Interlocked.Increment(ref _rootsTaken) - 1 : Roots;
        return taken < Roots ? _largestFirst[taken] : null;
    }

    private GrowthNode? TakeNode()
    {
        lock (_gate)
        {
            while (!_isFinished && _unexpanded.Count == 0)
                Monitor.Wait(_gate);
            return _isFinished ? null : _unexpanded.Dequeue();
        }
    }

    /// <summary>
    /// Hands nodes over to all threads and changes the shared state, under the lock. Then it records splits for as long
    /// as the best leaf has already been expanded.
    /// </summary>
    private void Update(IEnumerable<GrowthNode> unexpanded, Action change)
    {
        lock (_gate)
        {
            foreach (GrowthNode node in unexpanded)
                _unexpanded.Enqueue(node, node);
            change();
            if (_rootsSearched == Roots)
                RecordSplits();
            Monitor.PulseAll(_gate);
        }
    }

    private void RecordSplits()
    {
        while (!_isFinished && _leaves.TryPeek(out GrowthNode? node, out _) && node.Children is var (yes, no))
        {
            Debug.Assert(node.Leaf < Roots + _splits.Count, "The leaf is a root, or an earlier split made it.");
            _leaves.Dequeue();
            AddLeaf(yes, node.Leaf);
            AddLeaf(no, Roots + _splits.Count);
            _splits.Add(node.ToSplit());
            _progress(_splits.Count);
            _isFinished = _splits.Count == _maxSplits;
        }

        _isFinished = _isFinished || _leaves.Count == 0;
    }

    private void AddLeaf(GrowthNode? node, int leaf)
    {
        if (node is null)
            return;
        Debug.Assert(Monitor.IsEntered(_gate), "The queues change only under the lock.");
        Debug.Assert(node.Best.Gain > _thresholds[node.Root], "Only leaves worth splitting are queued.");
        node.Leaf = leaf;
        _leaves.Enqueue(node, node);
    }
}
