using System.Numerics.Tensors;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Analysis;

/// <summary>The frames at each node of a <see cref="TreeOutline"/>, and what each split gains.</summary>
internal sealed class TreeScores
{
    private readonly TreeOutline _outline;
    private readonly double[] _frames;
    private readonly double[] _gains;

    public TreeScores(TreeOutline outline, LeafStatistics statistics)
    {
        _outline = outline;
        _frames = new double[outline.Count];
        _gains = new double[outline.Count];
        TreeNode[] unmerged = [.. statistics.Unmerged.Top.SelfAndDescendants()];
        ArgumentOutOfRangeException.ThrowIfNotEqual(unmerged.Length, outline.Count);

        ICriterion formula = statistics.Criterion.Formula;
        var pdfs = new GroupSums(statistics.Sums.Layout, outline.Tree.PdfCount);
        double leafCost = 0;

        // In reverse order each node comes after its children, so their sums and costs are on top of the stack.
        var below = new Stack<(double[] Sums, double Cost)>();
        for (int node = outline.Count - 1; node >= 0; node--)
        {
            double[] sums = new double[pdfs.Layout.RowLength];
            double childCost = 0;
            foreach (int _ in outline.Children(node))
            {
                (double[] childSums, double cost) = below.Pop();
                TensorPrimitives.Add(sums, childSums, sums);
                childCost += cost;
            }

            if (unmerged[node] is LeafNode leaf && statistics.Sums[leaf.Pdf] is { } row)
            {
                row.CopyTo(sums, 0);
                Span<double> pooled = pdfs.Extend(((LeafNode)outline[node]).Pdf, statistics.Sums.ContextsIn(leaf.Pdf));
                TensorPrimitives.Add(pooled, row, pooled);
            }

            double nodeCost = formula.Cost(sums);
            below.Push((sums, nodeCost));
            _frames[node] = sums[^1];
            if (outline[node] is SplitNode)
                _gains[node] = statistics.Criterion.Clamp(nodeCost - childCost);
            else if (outline[node] is LeafNode)
                leafCost += nodeCost;
        }

        IEnumerable<int> pdfIds = Enumerable.Range(0, pdfs.Count);
        PdfFrames = [.. pdfIds.Select(pdfs.FramesIn)];
        Contexts = pdfIds.Sum(pdfs.ContextsIn);
        Cost = CostOf(pdfs, formula);
        Gain = outline.Roots.Sum(GainOf) - (Cost - leafCost);
    }

    public double Frames => _frames[0];

    public int Contexts { get; }

    /// <summary>Indexed by pdf id.</summary>
    public double[] PdfFrames { get; }

    /// <summary>The summed cost of the pdfs. Two trees scored on the same statistics can be compared by it.</summary>
    public double Cost { get; }

    /// <summary>What all splits below the roots gain, less what merging lost.</summary>
    public double Gain { get; }

    public static double CostOf(GroupSums pdfs, ICriterion formula) =>
        Enumerable.Range(0, pdfs.Count).Sum(pdf => pdfs[pdf] is { } row ? formula.Cost(row) : 0);

    public double FramesAt(int node) => _frames[node];

    /// <summary>cost(node) − cost(yes) − cost(no) for a split, and 0 for other nodes.</summary>
    public double GainAt(int node) => _gains[node];

    public double GainOf(OutlineRoot root) => _outline.Subtree(root.Node).Sum(GainAt);

    /// <summary>
    /// Replays the growth of the tree: each step takes the split with the largest gain among those whose parents have
    /// been split.
    /// </summary>
    public IEnumerable<CurvePoint> Growth()
    {
        var splits = new PriorityQueue<int, (double Loss, int Node)>();
        int leaves = _outline.Roots.Sum(root => EnqueueSplits(root.Node));
        double gain = 0;
        yield return new CurvePoint(leaves, gain);
        while (splits.TryDequeue(out int split, out _))
        {
            leaves += _outline.Children(split).Sum(EnqueueSplits) - 1;
            gain += _gains[split];
            yield return new CurvePoint(leaves, gain / Frames);
        }

        // Queues the splits at or just below a node and counts the leaves there. A table node is part of the initial
        // tree, and does not count as a split.
        int EnqueueSplits(int top)
        {
            int count = 0;
            var pending = new Queue<int>([top]);
            while (pending.TryDequeue(out int node))
            {
                if (_outline[node] is SplitNode)
                    splits.Enqueue(node, (-_gains[node], node));
                if (_outline[node] is not TableNode)
                    count++;
                else
                    _outline.Children(node).ToList().ForEach(pending.Enqueue);
            }

            return count;
        }
    }
}
