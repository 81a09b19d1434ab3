using KaldiKlTree.Core.Search;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// One thread's part of a <see cref="TreeGrower"/>: it expands a node, and goes on down while that node's rows are at
/// hand. How far it goes affects only the speed, since the nodes that it leaves are handed back.
/// </summary>
/// <remarks>
/// The rows of a stored table are read into a buffer, one branch at a time, so the table is never in memory as a whole.
/// Coming back to a node would mean reading its rows again. The branch is therefore grown to the size that it will
/// probably have in the tree: a share of all splits in proportion to its rows.
/// </remarks>
internal sealed class BranchGrower : IDisposable
{
    private readonly RowPartition _partition;
    private readonly double[] _thresholds;
    private readonly Func<bool> _shouldStop;
    private readonly RowBuffer? _buffer;
    private readonly StatisticsTable _table;
    private readonly SplitSearch _search;

    /// <summary>For each row of the buffer, its number in the stored table.</summary>
    private readonly int[] _storedRows;

    /// <summary>Nodes that are all but sure to be split. Depth first keeps their rows in the cache.</summary>
    private readonly Stack<GrowthNode> _large = new();

    private readonly PriorityQueue<GrowthNode, GrowthNode> _small = new();

    /// <param name="partition">The rows of each root.</param>
    /// <param name="newSearch">Makes a search over a table.</param>
    /// <param name="thresholds">For each root, the gain that a split must exceed.</param>
    /// <param name="shouldStop">Asked between two nodes.</param>
    public BranchGrower(
        RowPartition partition,
        Func<StatisticsTable, SplitSearch> newSearch,
        double[] thresholds,
        Func<bool> shouldStop)
    {
        _partition = partition;
        _thresholds = thresholds;
        _shouldStop = shouldStop;
        bool isStored = partition.Statistics.StoredRows is not null;
        _storedRows = new int[isStored ? partition.MaxLeafRows : 0];
        _buffer = isStored ? new RowBuffer(partition.Statistics, _storedRows.Length) : null;
        _table = _buffer?.Table ?? partition.Statistics;
        _search = newSearch(_table);
    }

    /// <summary>The splits that the whole tree may have, over its rows.</summary>
    public required double SplitsPerRow { get; init; }

    /// <summary>Larger nodes are handed back at once, so that no thread takes on too much alone.</summary>
    public required int MaxRowsAlone { get; init; }

    /// <summary>The nodes worth splitting at which the last branch ends.</summary>
    public IEnumerable<GrowthNode> Unexpanded => _large.Concat(_small.UnorderedItems.Select(item => item.Element));

    /// <summary>Returns the root's node, or null if it is not worth splitting.</summary>
    public GrowthNode? GrowRoot(int root)
    {
        _large.Clear();
        _small.Clear();
        if (_thresholds[root] == double.PositiveInfinity)
            return null;

        Range rows = _partition.Leaves[root];
        Load(rows);
        GrowthNode? node = Search(rows, root, parent: null, isYes: false);
        GoOnDown(rows, splitsMade: 0);
        Unload(rows);
        return node;
    }

    /// <summary>Returns the node's children, and leaves it to the caller to attach them.</summary>
    public (GrowthNode? Yes, GrowthNode? No) GrowBelow(GrowthNode node)
    {
        _large.Clear();
        _small.Clear();
        Load(node.Rows);
        (GrowthNode?, GrowthNode?) children = Expand(node);
        GoOnDown(node.Rows, splitsMade: 1);
        Unload(node.Rows);
        return children;
    }

    public void Dispose() => _buffer?.Dispose();

    private void GoOnDown(Range branch, int splitsMade)
    {
        int rows = _partition[branch].Length;
        if (rows > MaxRowsAlone && _buffer is null)
            return;

        double share = _buffer is null ? 0 : rows * SplitsPerRow;
        for (; (_large.Count > 0 || (_small.Count > 0 && splitsMade < share)) && !_shouldStop(); splitsMade++)
        {
            GrowthNode node = _large.Count > 0 ? _large.Pop() : _small.Dequeue();
            node.Children = Expand(node);
        }
    }

    private (GrowthNode? Yes, GrowthNode? No) Expand(GrowthNode node)
    {
        (Range yes, Range no) = _partition.Divide(_table, node.Rows, node.Best.Key, node.Best.YesValues);
        return (Search(yes, node.Root, node, isYes: true), Search(no, node.Root, node, isYes: false));
    }

    /// <summary>Makes and queues a node for these rows, unless they are not worth splitting.</summary>
    private GrowthNode? Search(Range rows, int root, GrowthNode? parent, bool isYes)
    {
        if (_search.FindBest(_partition[rows]) is not { } best || !(best.Gain > _thresholds[root]))
            return null;

        var node = new GrowthNode(rows, best, root, parent, isYes);
        bool hasRowsOfTwoLeaves = _partition[rows].Length * SplitsPerRow >= 2;
        if (hasRowsOfTwoLeaves)
            _large.Push(node);
        else
            _small.Enqueue(node, node);
        return node;
    }

    /// <summary>Reads stored rows. Until they are unloaded, the partition holds their numbers in the buffer.</summary>
    private void Load(Range range)
    {
        if (_buffer is null)
            return;

        Span<int> rows = _partition[range];
        _buffer.Load(rows);
        rows.CopyTo(_storedRows);
        for (int i = 0; i < rows.Length; i++)
            rows[i] = i;
    }

    private void Unload(Range range)
    {
        if (_buffer is null)
            return;

        foreach (ref int row in _partition[range])
            row = _storedRows[row];
    }
}
