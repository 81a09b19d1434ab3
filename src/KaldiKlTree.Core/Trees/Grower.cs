using KaldiKlTree.Core.Search;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// Grows best first: of all leaves, it splits the one with the largest gain. Ties go as in Kaldi, to the later root and,
/// within a root, to the leaf that is first when yes comes before no.
/// </summary>
/// <remarks>
/// To <em>expand</em> a node is to divide its rows and search both children, which is nearly all the work. Threads
/// expand the most promising nodes ahead of need, while splits are recorded in the strict order, so the number of
/// threads changes only how much is expanded in vain.
/// </remarks>
internal sealed class Grower
{
    private readonly RowPartition _partition;
    private readonly double[] _thresholds;
    private readonly int _mostSplits;
    private readonly Action<int> _progress;
    private readonly object _gate = new();
    private readonly List<Split> _splits = [];

    /// <summary>The leaves of the tree so far that are worth splitting.</summary>
    private readonly PriorityQueue<Node, Node> _leaves = new();

    /// <summary>The nodes worth splitting that no thread has taken, whether or not the tree has reached them.</summary>
    private readonly PriorityQueue<Node, Node> _unexpanded = new();

    private int _nextRoot, _rootsSearched;
    private bool _hasFailed;

    /// <param name="partition">The rows of each root.</param>
    /// <param name="thresholds">For each root, the gain that a split must exceed.</param>
    /// <param name="mostLeaves">Where to stop.</param>
    /// <param name="progress">Told the number of splits so far.</param>
    public Grower(RowPartition partition, double[] thresholds, int mostLeaves, Action<int> progress) =>
        (_partition, _thresholds, _mostSplits, _progress) = (partition, thresholds, mostLeaves - thresholds.Length, progress);

    private int Roots => _thresholds.Length;

    private bool IsOver => _hasFailed || _splits.Count >= _mostSplits || (_rootsSearched == Roots && _leaves.Count == 0);

    public List<Split> Run(Func<SplitSearch> newSearch, ParallelOptions parallel)
    {
        Workers.Run(parallel.MaxDegreeOfParallelism, () =>
        {
            try
            {
                SplitSearch search = newSearch();
                SearchRoots(search);
                while (TakeNode() is { } node)
                {
                    parallel.CancellationToken.ThrowIfCancellationRequested();
                    Expand(node, search);
                }
            }
            catch
            {
                Update(() => _hasFailed = true);
                throw;
            }
        });
        return _splits;
    }

    private void SearchRoots(SplitSearch search)
    {
        for (int root; _mostSplits > 0 && (root = Interlocked.Increment(ref _nextRoot) - 1) < Roots;)
        {
            Node? node = Search(search, _partition.Leaves[root], root, parent: null, isYes: false);
            Update(() =>
            {
                _rootsSearched++;
                Offer(_unexpanded, node);
                Admit(node, leaf: root);
            });
        }
    }

    private void Expand(Node node, SplitSearch search)
    {
        (Range yesRows, Range noRows) = _partition.Divide(node.Rows, node.Best.Key, node.Best.YesValues);
        Node? yes = Search(search, yesRows, node.Root, node, isYes: true), no = Search(search, noRows, node.Root, node, isYes: false);
        Update(() =>
        {
            node.Children = (yes, no);
            Offer(_unexpanded, yes);
            Offer(_unexpanded, no);
        });
    }

    /// <summary>A node for these rows, or null if they are not worth splitting.</summary>
    private Node? Search(SplitSearch search, Range rows, int root, Node? parent, bool isYes) =>
        _thresholds[root] < double.PositiveInfinity && search.FindBest(_partition[rows]) is { } best && best.Gain > _thresholds[root]
            ? new Node(rows, best, root, parent, isYes)
            : null;

    private Node? TakeNode()
    {
        lock (_gate)
        {
            while (!IsOver && _unexpanded.Count == 0)
                Monitor.Wait(_gate);
            return IsOver ? null : _unexpanded.Dequeue();
        }
    }

    /// <summary>Changes the shared state, then records every split whose turn has come and whose children are known.</summary>
    private void Update(Action change)
    {
        lock (_gate)
        {
            change();
            while (_rootsSearched == Roots && !IsOver && _leaves.Peek() is { Children: var (yes, no), Best: var best } node)
            {
                _leaves.Dequeue();
                Admit(yes, node.Leaf);
                Admit(no, Roots + _splits.Count);
                _splits.Add(new Split(node.Root, node.Leaf, best.Key, best.Question, best.YesValues, best.Gain, best.YesFrames, best.NoFrames));
                _progress(_splits.Count);
            }

            Monitor.PulseAll(_gate);
        }
    }

    private void Admit(Node? node, int leaf)
    {
        node?.Leaf = leaf;
        Offer(_leaves, node);
    }

    private static void Offer(PriorityQueue<Node, Node> queue, Node? node)
    {
        if (node is not null)
            queue.Enqueue(node, node);
    }

    /// <summary>A node with a split worth making. Of two nodes, the lesser is split first.</summary>
    private sealed class Node(Range rows, Proposal best, int root, Node? parent, bool isYes) : IComparable<Node>
    {
        private readonly Node? _parent = parent;
        private readonly bool _isYes = isYes;
        private readonly int _depth = parent is null ? 0 : parent._depth + 1;

        public Range Rows => rows;

        public Proposal Best => best;

        public int Root => root;

        /// <summary>The node's number, once the tree has reached it.</summary>
        public int Leaf { get; set; }

        /// <summary>Set once the node is expanded.</summary>
        public (Node? Yes, Node? No)? Children { get; set; }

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
                (a, b) = a._depth >= b._depth ? (a._parent!, b) : (a, b._parent!);
            return b._isYes.CompareTo(a._isYes);
        }
    }
}
