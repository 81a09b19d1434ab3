using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Analysis;

/// <summary>The subtree of some central phones.</summary>
/// <param name="Node">The number of its top node in a <see cref="TreeOutline"/>.</param>
/// <param name="Phones">Ascending.</param>
internal sealed record OutlineRoot(int Node, int[] Phones);

/// <summary>
/// A tree's nodes, numbered so that each subtree is a range that starts with its top, and the roots that the tree was
/// grown from.
/// </summary>
internal sealed class TreeOutline
{
    private readonly TreeNode[] _nodes;
    private readonly int[] _ends;

    /// <param name="tree">Any tree.</param>
    /// <param name="phones">All central phones, ascending.</param>
    /// <param name="roots">The lines of the roots file. Without them, roots are inferred from the questions.</param>
    public TreeOutline(DecisionTree tree, int[] phones, IReadOnlyList<Root>? roots = null)
    {
        Tree = tree;
        _nodes = [.. tree.Top.SelfAndDescendants()];
        _ends = new int[_nodes.Length];
        for (int node = _nodes.Length - 1; node >= 0; node--)
        {
            _ends[node] = node + 1;
            for (int child = ChildCount(_nodes[node]); child > 0; child--)
                _ends[node] = _ends[_ends[node]];
        }

        Roots = [.. FindRoots(phones, roots).OrderBy(root => root.Phones[0])];
    }

    public DecisionTree Tree { get; }

    public int Count => _nodes.Length;

    /// <summary>In order of their first phones.</summary>
    public IReadOnlyList<OutlineRoot> Roots { get; }

    public TreeNode this[int node] => _nodes[node];

    /// <summary>A node and all below it.</summary>
    public IEnumerable<int> Subtree(int node) => Enumerable.Range(node, _ends[node] - node);

    /// <summary>Yes before no; for a table, the children that exist, in order of value.</summary>
    public IEnumerable<int> Children(int node)
    {
        for (int child = node + 1; child < _ends[node]; child = _ends[child])
            yield return child;
    }

    /// <summary>The children of a table, each with the value that leads to it.</summary>
    public IEnumerable<(int Value, int Child)> Cases(int node) =>
        ((TableNode)_nodes[node]).Children.Index().Where(slot => slot.Item is not null).Select(slot => slot.Index)
        .Zip(Children(node));

    /// <summary>The pdfs that a central phone can have in some context. A pdf may come more than once.</summary>
    public IEnumerable<int> PdfsOf(int phone)
    {
        int centre = Tree.Window.CentralPosition;
        var pending = new Stack<int>([0]);
        while (pending.TryPop(out int node))
        {
            if (_nodes[node] is LeafNode leaf)
                yield return leaf.Pdf;

            foreach (int child in Children(node))
            {
                var inner = (InnerNode)_nodes[node];
                if (inner.Key != centre || inner.ChildFor(phone) == _nodes[child])
                    pending.Push(child);
            }
        }
    }

    private static int ChildCount(TreeNode node) => node switch
    {
        SplitNode => 2,
        TableNode table => table.Children.Count(child => child is not null),
        _ => 0,
    };

    /// <summary>
    /// A tree file does not mark its roots, so they are inferred. The nodes above the roots only partition the central
    /// phones, and therefore name only phones that can reach them. A compiled question, by contrast, names phones of
    /// many roots.
    /// </summary>
    private IEnumerable<OutlineRoot> FindRoots(int[] allPhones, IReadOnlyList<Root>? known)
    {
        int centre = Tree.Window.CentralPosition;
        var pending = new Stack<(int Node, int[] Phones)>([(0, allPhones)]);
        while (pending.TryPop(out (int Node, int[] Phones) next))
        {
            (int node, int[] phones) = next;
            if (_nodes[node] is TableNode table && table.Key == centre)
            {
                foreach ((int phone, int child) in Cases(node))
                    yield return new OutlineRoot(child, [phone]);
            }
            else if (_nodes[node] is SplitNode split && split.Key == centre && SeparatesRoots(split, phones, known))
            {
                pending.Push((node + 1, split.YesValues));
                pending.Push((_ends[node + 1], [.. phones.Except(split.YesValues)]));
            }
            else
            {
                yield return new OutlineRoot(node, phones);
            }
        }
    }

    private static bool SeparatesRoots(SplitNode split, int[] phones, IReadOnlyList<Root>? known) =>
        split.YesValues.Length > 0
        && phones.ToHashSet().IsProperSupersetOf(split.YesValues)
        && known?.Any(root => phones.All(root.Phones.Contains)) != true;
}
