using KaldiKlTree.Core.Search;

namespace KaldiKlTree.Core.Trees;

/// <summary>A node with a split worth making. Of two nodes, the lesser is split first.</summary>
internal sealed class GrowthNode(Range rows, SplitProposal best, int root, GrowthNode? parent, bool isYes)
    : IComparable<GrowthNode>
{
    private readonly GrowthNode? _parent = parent;
    private readonly bool _isYes = isYes;
    private readonly int _depth = parent is null ? 0 : parent._depth + 1;

    public Range Rows => rows;

    public SplitProposal Best => best;

    public int Root => root;

    /// <summary>The least gain of this node and its ancestors. The tree splits it only if it accepts that.</summary>
    public double LeastGainOnPath { get; } = Math.Min(best.Gain, parent?.LeastGainOnPath ?? double.PositiveInfinity);

    /// <summary>The node's number, once the tree has reached it.</summary>
    public int Leaf { get; set; }

    /// <summary>Set once the node is expanded.</summary>
    public (GrowthNode? Yes, GrowthNode? No)? Children { get; set; }

    /// <summary>Set once the node is expanded, if sums are kept.</summary>
    public ChildSums? ChildSums { get; set; }

    public Split ToSplit() =>
        new(root, Leaf, best.Key, best.Question, best.YesValues, best.Gain, best.YesFrames, best.NoFrames)
        {
            ChildSums = ChildSums,
        };

    public int CompareTo(GrowthNode? other)
    {
        ArgumentNullException.ThrowIfNull(other);
        if (Best.Gain != other.Best.Gain)
            return Best.Gain > other.Best.Gain ? -1 : 1;
        if (Root != other.Root)
            return other.Root - Root;

        // No queue holds a node together with its ancestor, so the two paths part somewhere.
        GrowthNode a = this, b = other;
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
