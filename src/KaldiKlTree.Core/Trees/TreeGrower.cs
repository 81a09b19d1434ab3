using System.Diagnostics;
using KaldiKlTree.Core.Search;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// Grows best first: of all leaves, it splits the one with the largest gain. Ties go as in Kaldi, to the later root
/// and, within a root, to the leaf that is first when yes comes before no.
/// </summary>
/// <remarks>
/// To <em>expand</em> a node is to divide its rows and search both children, which is nearly all the work. Threads
/// expand the most promising nodes ahead of need, while splits are recorded in the strict order, so the number of
/// threads changes only how much is expanded in vain. A thread goes on down from a large node at once, whatever its
/// gain, since its rows are then still in the cache.
/// </remarks>
internal sealed class TreeGrower
{
    private readonly RowPartition _partition;
    private readonly double[] _thresholds;
    private readonly int _maxSplits;
    private readonly Action<int> _progress;
    private readonly object _gate = new();
    private readonly List<Split> _splits = [];

    /// <summary>The leaves of the tree so far that are worth splitting.</summary>
    private readonly PriorityQueue<Node, Node> _leaves = new();

    /// <summary>The nodes worth splitting that no thread has taken, whether or not the tree has reached them.</summary>
    private readonly PriorityQueue<Node, Node> _unexpanded = new();

    private (double Min, double Max) _depthFirstRows;
    private int _nextRoot, _rootsSearched;
    private bool _hasFailed;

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
    }

    private int Roots => _thresholds.Length;

    private bool AllRootsSearched => _rootsSearched == Roots;

    private bool IsFinished => _hasFailed || _splits.Count >= _maxSplits || (AllRootsSearched && _leaves.Count == 0);

    public List<Split> Run(Func<SplitSearch> newSearch, ParallelOptions parallel)
    {
        // A node with several times the rows of an average final leaf is all but sure to be split. The upper limit
        // keeps any one thread from taking on too much alone.
        double rows = _partition.Count;
        _depthFirstRows = (2 * rows / Math.Max(1, _maxSplits), rows / (4 * parallel.MaxDegreeOfParallelism));
        Workers.Run(parallel.MaxDegreeOfParallelism, () =>
        {
            try
            {
                Work(newSearch(), parallel.CancellationToken);
            }
            catch
            {
                Update(() => _hasFailed = true);
                throw;
            }
        });
        return _splits;
    }

    private void Work(SplitSearch search, CancellationToken cancellation)
    {
        var localStack = new Stack<Node>();
        while (_maxSplits > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            if (localStack.Count == 0 && TakeRoot() is int root)
                SearchRoot(root, search, localStack);
            else if (TakeNode(localStack) is { } node)
                Expand(node, search, localStack);
            else
                return;
        }
    }

    private int? TakeRoot()
    {
        int root = _nextRoot < Roots ? Interlocked.Increment(ref _nextRoot) - 1 : Roots;
        return root < Roots ? root : null;
    }

    private void SearchRoot(int root, SplitSearch search, Stack<Node> localStack)
    {
        Node? node = Search(search, _partition.Leaves[root], root, parent: null, isYes: false);
        Update(() =>
        {
            _rootsSearched++;
            Schedule(node, localStack);
            AddLeaf(node, leaf: root);
        });
    }

    private void Expand(Node node, SplitSearch search, Stack<Node> localStack)
    {
        (Range yesRows, Range noRows) = _partition.Divide(node.Rows, node.Best.Key, node.Best.YesValues);
        Node? yes = Search(search, yesRows, node.Root, node, isYes: true);
        Node? no = Search(search, noRows, node.Root, node, isYes: false);
        Update(() =>
        {
            Debug.Assert(node.Children is null, "A node is expanded only once.");
            node.Children = (yes, no);
            Schedule(yes, localStack);
            Schedule(no, localStack);
        });
    }

    /// <summary>A node for these rows, or null if they are not worth splitting.</summary>
    private Node? Search(SplitSearch search, Range rows, int root, Node? parent, bool isYes)
    {
        double threshold = _thresholds[root];
        SplitProposal? best = threshold < double.PositiveInfinity ? search.FindBest(_partition[rows]) : null;
        return best is not null && best.Gain > threshold ? new Node(rows, best, root, parent, isYes) : null;
    }

    private void Schedule(Node? node, Stack<Node> localStack)
    {
        if (node is null)
            return;
        Debug.Assert(Monitor.IsEntered(_gate), "The queues change only under the lock.");
        int rows = _partition[node.Rows].Length;
        if (rows >= _depthFirstRows.Min && rows <= _depthFirstRows.Max)
            localStack.Push(node);
        else
            _unexpanded.Enqueue(node, node);
    }

    private Node? TakeNode(Stack<Node> localStack)
    {
        lock (_gate)
        {
            while (!IsFinished && localStack.Count == 0 && _unexpanded.Count == 0)
                Monitor.Wait(_gate);
            return IsFinished ? null : localStack.Count > 0 ? localStack.Pop() : _unexpanded.Dequeue();
        }
    }

    /// <summary>
    /// Changes the shared state under the lock, then records splits for as long as the best leaf has already been
    /// expanded.
    /// </summary>
    private void Update(Action change)
    {
        lock (_gate)
        {
            change();
            while (AllRootsSearched && !IsFinished && _leaves.Peek() is { Children: var (yes, no) } node)
            {
                Debug.Assert(node.Leaf < Roots + _splits.Count, "The leaf is a root, or an earlier split made it.");
                _leaves.Dequeue();
                AddLeaf(yes, node.Leaf);
                AddLeaf(no, Roots + _splits.Count);
                _splits.Add(node.ToSplit());
                _progress(_splits.Count);
            }

            Monitor.PulseAll(_gate);
        }
    }

    private void AddLeaf(Node? node, int leaf)
    {
        if (node is null)
            return;
        Debug.Assert(Monitor.IsEntered(_gate), "The queues change only under the lock.");
        Debug.Assert(node.Best.Gain > _thresholds[node.Root], "Only leaves worth splitting are queued.");
        node.Leaf = leaf;
        _leaves.Enqueue(node, node);
    }

    /// <summary>A node with a split worth making. Of two nodes, the lesser is split first.</summary>
    private sealed class Node(Range rows, SplitProposal best, int root, Node? parent, bool isYes) : IComparable<Node>
    {
        private readonly Node? _parent = parent;
        private readonly bool _isYes = isYes;
        private readonly int _depth = parent is null ? 0 : parent._depth + 1;

        public Range Rows => rows;

        public SplitProposal Best => best;

        public int Root => root;

        /// <summary>The node's number, once the tree has reached it.</summary>
        public int Leaf { get; set; }

        /// <summary>Set once the node is expanded.</summary>
        public (Node? Yes, Node? No)? Children { get; set; }

        public Split ToSplit() =>
            new(root, Leaf, best.Key, best.Question, best.YesValues, best.Gain, best.YesFrames, best.NoFrames);

        public int CompareTo(Node? other)
        {
            ArgumentNullException.ThrowIfNull(other);
            if (Best.Gain != other.Best.Gain)
                return Best.Gain > other.Best.Gain ? -1 : 1;
            if (Root != other.Root)
                return other.Root - Root;

            // No queue holds a node together with its ancestor, so the two paths part somewhere.
            Node a = this, b = other;
            while (a._parent != b._parent)
            {
                if (a._depth >= b._depth)
                    a = a._parent!;
                else
                    b = b._parent!;
            }

            return b._isYes.CompareTo(a._isYes);
        }
    }
}
