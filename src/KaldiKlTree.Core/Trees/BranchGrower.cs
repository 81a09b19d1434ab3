using KaldiKlTree.Core.Search;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// One thread's part of a <see cref="TreeGrower"/>: it expands a node, and goes on down while that node's rows are at
/// hand. How far it goes affects only the speed, since the nodes that it leaves are handed back.
/// </summary>
/// <remarks>
/// The rows of a stored table are read into a buffer, one branch at a time, so the table is never in memory as a whole.
/// Coming back to a node would mean reading its rows again. The branch is therefore grown as far as the tree will
/// probably take it: down to the gain of the <see cref="Forecast"/>, or until there is one, to a share of all splits in
/// proportion to its rows.
/// </remarks>
internal sealed class BranchGrower : IDisposable
{
    /// <summary>A forecast from other roots can be far too low, so no branch gets more than so many shares.</summary>
    private const int MaxShares = 4;

    /// <summary>A node that gains up to this multiple of the forecast may still stay a leaf.</summary>
    private const double ForecastMargin = 1.5;

    private readonly RowPartition _partition;
    private readonly double[] _thresholds;
    private readonly Func<bool> _shouldStop;
    private readonly RowBuffer? _buffer;
    private readonly StatisticsTable _table;
    private readonly SplitSearch _search;

    /// <summary>For each row of the buffer, its number in the stored table.</summary>
    private readonly int[] _storedRows;

    /// <summary>Nodes that will probably be split. Depth first keeps their rows in the cache.</summary>
    private readonly Stack<GrowthNode> _likely = new();

    private readonly PriorityQueue<GrowthNode, GrowthNode> _doubtful = new();

    /// <summary>The gains that this branch has for the forecast.</summary>
    private readonly List<double> _gains = [];

    /// <summary>The forecast when this branch was loaded. A table in memory has none.</summary>
    private double? _cutoff;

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

    /// <summary>Shared by all threads.</summary>
    public required CutoffForecast Forecast { get; init; }

    /// <summary>Whether the splits of a stored table get their <see cref="ChildSums"/>.</summary>
    public required bool KeepsSums { get; init; }

    /// <summary>Larger nodes are handed back at once, so that no thread takes on too much alone.</summary>
    public required int MaxRowsAlone { get; init; }

    /// <summary>The nodes worth splitting at which the last branch ends.</summary>
    public IEnumerable<GrowthNode> Unexpanded =>
        _likely.Concat(_doubtful.UnorderedItems.Select(item => item.Element));

    /// <summary>Returns the root's node, or null if it is not worth splitting.</summary>
    public GrowthNode? GrowRoot(int root)
    {
        StartBranch();
        Range rows = _partition.Leaves[root];
        GrowthNode? node = null;
        if (_thresholds[root] < double.PositiveInfinity)
        {
            Load(rows);
            node = Search(rows, root, parent: null, isYes: false);
            GoOnDown(rows, splitsMade: 0);
            Unload(rows);
        }

        EndBranch(newRows: _partition[rows].Length);
        return node;
    }

    /// <summary>Returns the node's children, and leaves it to the caller to attach them.</summary>
    public (GrowthNode? Yes, GrowthNode? No) GrowBelow(GrowthNode node)
    {
        StartBranch();
        Load(node.Rows);
        (GrowthNode?, GrowthNode?) children = Expand(node);
        GoOnDown(node.Rows, splitsMade: 1);
        Unload(node.Rows);
        EndBranch(newRows: 0);
        return children;
    }

    public void Dispose() => _buffer?.Dispose();

    private void StartBranch()
    {
        _likely.Clear();
        _doubtful.Clear();
        _gains.Clear();
        _cutoff = Forecast.Cutoff;
    }

    private void EndBranch(int newRows)
    {
        if (_buffer is not null)
            Forecast.Add(newRows, _gains);
    }

    private void GoOnDown(Range branch, int splitsMade)
    {
        int rows = _partition[branch].Length;
        if (rows > MaxRowsAlone && _buffer is null)
            return;

        double share = rows * Forecast.SplitsPerRow;
        double shareToFill = _buffer is not null && _cutoff is null ? share : 0;
        for (; splitsMade < MaxShares * (share + 1) && !_shouldStop(); splitsMade++)
        {
            GrowthNode? node =
                _likely.Count > 0 ? _likely.Pop()
                : _doubtful.Count > 0 && splitsMade < shareToFill ? _doubtful.Dequeue()
                : null;
            if (node is null)
                return;
            node.Children = Expand(node);
        }
    }

    private (GrowthNode? Yes, GrowthNode? No) Expand(GrowthNode node)
    {
        (Range yes, Range no) = _partition.Divide(_table, node.Rows, node.Best.Key, node.Best.YesValues);
        GrowthNode? yesNode = Search(yes, node.Root, node, isYes: true);
        PooledRow? yesSums = SumIfLikelyLeaf(yes, yesNode);
        GrowthNode? noNode = Search(no, node.Root, node, isYes: false);
        PooledRow? noSums = SumIfLikelyLeaf(no, noNode);
        if (KeepsSums && _partition.Statistics.StoredRows is { } source)
            node.ChildSums = new ChildSums(source, yesSums, noSums);
        return (yesNode, noNode);
    }

    /// <summary>Sums a node that was just searched, if it may stay a leaf and its rows would have to be read.</summary>
    private PooledRow? SumIfLikelyLeaf(Range rows, GrowthNode? node)
    {
        if (!KeepsSums || _buffer is null || node?.Best.Gain > ForecastMargin * _cutoff)
            return null;

        double[] sums = new double[_table.Layout.RowLength];
        _table.AddTo(_partition[rows], sums);
        return new PooledRow(sums, _partition[rows].Length);
    }

    /// <summary>Makes and queues a node for these rows, unless they are not worth splitting.</summary>
    private GrowthNode? Search(Range rows, int root, GrowthNode? parent, bool isYes)
    {
        if (_search.FindBest(_partition[rows]) is not { } best || !(best.Gain > _thresholds[root]))
            return null;

        var node = new GrowthNode(rows, best, root, parent, isYes);
        _gains.Add(node.LeastGainOnPath);
        bool hasRowsOfTwoLeaves = _partition[rows].Length * Forecast.SplitsPerRow >= 2;
        if (_cutoff is double cutoff ? best.Gain >= cutoff : hasRowsOfTwoLeaves)
            _likely.Push(node);
        else
            _doubtful.Enqueue(node, node);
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
