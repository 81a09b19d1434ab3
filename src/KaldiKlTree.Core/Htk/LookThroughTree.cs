using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Kaldi's form of a tree whose contexts look through context-free phones. Its window has one more phone on each side.
/// The top of the tree asks whether the adjacent phones are context-free, and each answer leads to a copy of the
/// <em>narrow</em> tree that asks about the adjacent phone or about the one beyond it.
/// </summary>
internal static class LookThroughTree
{
    /// <summary>Whether a window has a neighbour to look for, and no more than one on a side, as HTK's do.</summary>
    public static bool CanWiden(ContextWindow window) =>
        window.Width > 1 && window.CentralPosition <= 1 && window.Width - window.CentralPosition <= 2;

    /// <param name="narrow">A tree for which <see cref="CanWiden"/> holds; any other is returned as it is.</param>
    /// <param name="contextFree">The phones to look through, ascending.</param>
    public static DecisionTree Widen(DecisionTree narrow, int[] contextFree)
    {
        if (contextFree is [] || !CanWiden(narrow.Window))
            return narrow;

        int oldCentre = narrow.Window.CentralPosition;
        int centre = 2 * oldCentre;
        bool hasRight = narrow.Window.Width > oldCentre + 1;
        TreeNode top = oldCentre > 0 ? new SplitNode(centre - 1, contextFree, AskRight(2), AskRight(1)) : AskRight(1);
        return new DecisionTree(new ContextWindow(2 * narrow.Window.Width - 1, centre), top);

        TreeNode AskRight(int leftDistance) => hasRight
            ? new SplitNode(centre + 1, contextFree, Copy(leftDistance, 2), Copy(leftDistance, 1))
            : Copy(leftDistance, 1);

        TreeNode Copy(int leftDistance, int rightDistance) => TreeRecoding.MoveKeys(
            narrow.Top, key => centre + (key - oldCentre) * (key < oldCentre ? leftDistance : rightDistance));
    }

    /// <summary>Undoes <see cref="Widen"/>. Any other tree is returned as it is, with no context-free phone.</summary>
    public static (DecisionTree Narrow, int[] ContextFree) Narrow(DecisionTree tree)
    {
        (int width, int centre) = tree.Window;
        if ((width, centre) is not ((5, 2) or (3, 2) or (3, 0)) || tree.Top is not SplitNode top)
            return (tree, []);

        TreeNode adjacent = width == 5 && top.No is SplitNode askRight ? askRight.No : top.No;
        if (adjacent.SelfAndDescendants().OfType<InnerNode>().Any(node => !IsNear(node.Key)))
            return (tree, []);

        var window = new ContextWindow((width + 1) / 2, centre / 2);
        var narrow = new DecisionTree(window, TreeRecoding.MoveKeys(adjacent, key => key - centre / 2));
        return AreEqual(Widen(narrow, top.YesValues).Top, top) ? (narrow, top.YesValues) : (tree, []);

        bool IsNear(int key) => key == Context.PdfClassKey || Math.Abs(key - centre) <= 1;
    }

    /// <summary>Nodes that agree in preorder, each with the places of its children, make the same tree.</summary>
    private static bool AreEqual(TreeNode first, TreeNode second) =>
        first.SelfAndDescendants().Zip(second.SelfAndDescendants()).All(pair => pair switch
        {
            (LeafNode a, LeafNode b) => a.Pdf == b.Pdf,
            (SplitNode a, SplitNode b) => a.Key == b.Key && a.YesValues.SequenceEqual(b.YesValues),
            (TableNode a, TableNode b) => a.Key == b.Key
                && a.Children.Select(child => child is null).SequenceEqual(b.Children.Select(child => child is null)),
            _ => false,
        });
}
