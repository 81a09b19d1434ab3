using System.Diagnostics;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>Copies a tree so that it asks the same questions of other positions or of other phone ids.</summary>
internal static class TreeRecoding
{
    /// <summary>Moves each question about a phone to another position of the window.</summary>
    public static TreeNode MoveKeys(TreeNode top, Func<int, int> newKey)
    {
        int Move(int key) => key == Context.PdfClassKey ? key : newKey(key);

        return Copy(
            top,
            (split, yes, no) => new SplitNode(Move(split.Key), split.YesValues, yes, no),
            (table, children) => new TableNode(Move(table.Key), children));
    }

    /// <summary>Asks about new phones, each of which answers as an old one does.</summary>
    /// <param name="top">The tree.</param>
    /// <param name="phones">The new ids, ascending from 0.</param>
    /// <param name="oldPhone">The old id for a key and a new id.</param>
    public static TreeNode ChangePhones(TreeNode top, int[] phones, Func<int, int, int> oldPhone)
    {
        return Copy(top, (split, yes, no) => new SplitNode(split.Key, YesValues(split), yes, no), Table);

        int[] YesValues(SplitNode split) => split.Key == Context.PdfClassKey
            ? split.YesValues
            : Array.FindAll(phones, phone => split.YesValues.Contains(oldPhone(split.Key, phone)));

        TreeNode Table(TableNode table, TreeNode?[] children)
        {
            if (table.Key == Context.PdfClassKey)
                return new TableNode(table.Key, children);

            var byPhone = new TreeNode?[phones[^1] + 1];
            foreach (int phone in phones)
                byPhone[phone] = children.ElementAtOrDefault(oldPhone(table.Key, phone));
            return new TableNode(table.Key, byPhone);
        }
    }

    /// <summary>The same tree, in which subtrees that are equal are one instance.</summary>
    public static TreeNode ShareEqualSubtrees(TreeNode top)
    {
        const int Leaf = 0, Split = 1, Table = 2;

        Dictionary<int[], TreeNode> known = new(SequenceComparer.Instance);
        Dictionary<TreeNode, int> numbers = [];
        return Copy(
            top,
            (split, yes, no) => Share(
                new SplitNode(split.Key, split.YesValues, yes, no),
                [Split, split.Key, numbers[yes], numbers[no], .. split.YesValues]),
            (table, children) => Share(
                new TableNode(table.Key, children),
                [Table, table.Key, .. children.Select(child => child is null ? -1 : numbers[child])]),
            leaf => Share(leaf, [Leaf, leaf.Pdf]));

        TreeNode Share(TreeNode node, int[] content)
        {
            if (known.TryAdd(content, node))
                numbers.Add(node, numbers.Count);
            return known[content];
        }
    }

    private static TreeNode Copy(
        TreeNode top,
        Func<SplitNode, TreeNode, TreeNode, TreeNode> copySplit,
        Func<TableNode, TreeNode?[], TreeNode> copyTable,
        Func<LeafNode, TreeNode>? copyLeaf = null)
    {
        // In reverse order a node comes after its children, whose copies are then on the stack, the first on top.
        var copies = new Stack<TreeNode>();
        foreach (TreeNode node in top.SelfAndDescendants().Reverse())
        {
            copies.Push(node switch
            {
                SplitNode split => copySplit(split, copies.Pop(), copies.Pop()),
                TableNode table => copyTable(table, [.. table.Children.Select(c => c is null ? null : copies.Pop())]),
                LeafNode leaf => copyLeaf?.Invoke(leaf) ?? leaf,
                _ => throw new UnreachableException(),
            });
        }

        return copies.Pop();
    }
}
