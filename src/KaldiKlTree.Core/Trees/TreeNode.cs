using System.Diagnostics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// A node of Kaldi's <c>EventMap</c>. Trees can be far deeper than the stack, so nothing may walk them by recursion.
/// </summary>
internal abstract class TreeNode
{
    /// <summary>This node and all below it, each before its children, and children in the order of the file.</summary>
    public IEnumerable<TreeNode> SelfAndDescendants()
    {
        var pending = new Stack<TreeNode>([this]);
        while (pending.TryPop(out TreeNode? node))
        {
            yield return node;
            if (node is SplitNode split)
            {
                pending.Push(split.No);
                pending.Push(split.Yes);
            }
            else if (node is TableNode table)
            {
                foreach (TreeNode child in table.Children.OfType<TreeNode>().Reverse())
                    pending.Push(child);
            }
        }
    }

    /// <summary>A copy in which each leaf is replaced by a subtree.</summary>
    public TreeNode ReplaceLeaves(Func<LeafNode, TreeNode> replacement)
    {
        // In reverse order every node comes after its children, so their copies are on the stack, the first child's on
        // top.
        var copies = new Stack<TreeNode>();
        TreeNode? CopyOf(TreeNode? child) => child is null ? null : copies.Pop();
        foreach (TreeNode node in SelfAndDescendants().Reverse())
        {
            copies.Push(node switch
            {
                SplitNode split => new SplitNode(split.Key, split.YesValues, copies.Pop(), copies.Pop()),
                TableNode table => new TableNode(table.Key, [.. table.Children.Select(CopyOf)]),
                LeafNode leaf => replacement(leaf),
                _ => throw new UnreachableException(),
            });
        }

        return copies.Pop();
    }
}

/// <summary>An answer: Kaldi's <c>ConstantEventMap</c>.</summary>
internal sealed class LeafNode(int pdf) : TreeNode
{
    public int Pdf { get; } = pdf;
}

/// <summary>A node that asks for the value of a key.</summary>
internal abstract class InnerNode(int key) : TreeNode
{
    public int Key { get; } = key;

    /// <summary>Where a value leads; null if nowhere.</summary>
    public abstract TreeNode? ChildFor(int value);
}

/// <summary>Asks whether a key's value is in a set: Kaldi's <c>SplitEventMap</c>.</summary>
internal sealed class SplitNode(int key, int[] yesValues, TreeNode yes, TreeNode no) : InnerNode(key)
{
    /// <summary>Ascending.</summary>
    public int[] YesValues { get; } = yesValues;

    public TreeNode Yes { get; } = yes;

    public TreeNode No { get; } = no;

    /// <remarks>For a few hundred phones, a vectorised scan beats the mispredictions of a binary search.</remarks>
    public override TreeNode ChildFor(int value) => YesValues.AsSpan().Contains(value) ? Yes : No;
}

/// <summary>Has a child for each value of a key, or none: Kaldi's <c>TableEventMap</c>.</summary>
internal sealed class TableNode(int key, TreeNode?[] children) : InnerNode(key)
{
    public TreeNode?[] Children { get; } = children;

    public override TreeNode? ChildFor(int value) => (uint)value < (uint)Children.Length ? Children[value] : null;
}
