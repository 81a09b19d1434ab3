using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Converts between a tree over HTK's word-internal names, in which 0 is no neighbour, and one over Kaldi's
/// word-position phones.
/// </summary>
internal sealed class WordInternalTree
{
    private const int Left = -1, Right = 1, NoPdf = -1;

    private readonly TreeNode _top;
    private readonly ContextWindow _window;
    private readonly WordPositionPhones _phones;

    /// <summary>The plain phones that can be a neighbour, and 0.</summary>
    private readonly int[] _neighbours;

    /// <summary>For each plain neighbour, Kaldi's phones that stand for it on that side.</summary>
    private readonly ILookup<int, int> _asLeft, _asRight;

    private readonly ILookup<int, int> _asCentre;

    private WordInternalTree(DecisionTree tree, WordPositionPhones phones)
    {
        // The four positions of a phone often have equal subtrees, which need no question to tell them apart.
        _top = TreeRecoding.ShareEqualSubtrees(tree.Top);
        _window = tree.Window;
        _phones = phones;
        _neighbours = [0, .. phones.Plain.Phones.Except(phones.Pauses)];
        _asCentre = phones.Names.Phones.ToLookup(phones.PlainOf);
        _asLeft = phones.Names.Phones.Prepend(0).ToLookup(phone => phones.NeighbourOf(phone, Left));
        _asRight = phones.Names.Phones.Prepend(0).ToLookup(phone => phones.NeighbourOf(phone, Right));
    }

    /// <summary>From plain phones to Kaldi's. The window has at most one neighbour on a side.</summary>
    public static DecisionTree AddPositions(DecisionTree tree, WordPositionPhones phones)
    {
        int centre = tree.Window.CentralPosition;
        return new DecisionTree(tree.Window, TreeRecoding.ChangePhones(
            tree.Top,
            [0, .. phones.Names.Phones],
            (key, phone) => key == centre ? phones.PlainOf(phone) : phones.NeighbourOf(phone, key - centre)));
    }

    /// <summary>From Kaldi's phones to plain ones, with the same pdf ids.</summary>
    /// <exception cref="KlTreeException">
    /// The tree asks about more than a word-internal name holds. The caller adds the file.
    /// </exception>
    public static DecisionTree RemovePositions(DecisionTree tree, Topology topology, WordPositionPhones phones)
    {
        QuestionExporter.RequireTriphones(tree.Window);
        var converter = new WordInternalTree(tree, phones);
        var byPhone = new TreeNode?[phones.Plain.Count];
        foreach (int plain in phones.Plain.Phones)
        {
            int classes = topology[phones.VariantOf(plain, hasLeft: false, hasRight: false)].PdfClassCount;
            byPhone[plain] = new TableNode(
                Context.PdfClassKey, [.. Enumerable.Range(0, classes).Select(c => converter.Translate(plain, c))]);
        }

        // The position of the central phone can make a monophone or biphone tree depend on a side that it lacks.
        var top = new TableNode(ContextWindow.Triphone.CentralPosition, byPhone);
        int shift = tree.Window.CentralPosition - ContextWindow.Triphone.CentralPosition;
        bool fitsWindow = top.SelfAndDescendants().OfType<SplitNode>()
            .All(split => (uint)(split.Key + shift) < tree.Window.Width);
        return fitsWindow
            ? new DecisionTree(tree.Window, TreeRecoding.MoveKeys(top, key => key + shift))
            : new DecisionTree(ContextWindow.Triphone, top);
    }

    /// <summary>
    /// Makes the triphone tree of one state. The walk tracks the plain neighbours that reach each of Kaldi's nodes, and
    /// splits them until they all lead to one child. Nodes are listed in preorder, yes before no.
    /// </summary>
    private TreeNode Translate(int centre, int pdfClass)
    {
        int[] all = _phones.Pauses.Contains(centre) ? [0] : _neighbours;
        List<(int Pdf, int Side, int[]? Yes)> nodes = [];
        var pending = new Stack<Visit>([new Visit(_top, all, all)]);
        while (pending.TryPop(out Visit visit))
        {
            if (visit.Node is not InnerNode inner || inner.Key >= _window.Width)
            {
                nodes.Add(((visit.Node as LeafNode)?.Pdf ?? NoPdf, 0, null));
                continue;
            }

            Answer answer = inner.Key == Context.PdfClassKey ? new Answer(inner.ChildFor(pdfClass))
                : inner.Key == _window.CentralPosition ? AskCentre(inner, centre, visit)
                : AskNeighbour(inner, centre, visit);
            if (answer.Yes is not { } yes)
            {
                pending.Push(visit with { Node = answer.Child });
                continue;
            }

            nodes.Add((NoPdf, answer.Side, yes));
            pending.Push(visit.With(answer.Side, [.. visit.On(answer.Side).Except(yes)]));
            pending.Push(visit.With(answer.Side, [.. visit.On(answer.Side).Intersect(yes)]));
        }

        var built = new Stack<TreeNode>();
        foreach ((int pdf, int side, int[]? yes) in Enumerable.Reverse(nodes))
        {
            int key = ContextWindow.Triphone.CentralPosition + side;
            built.Push(yes is null ? new LeafNode(pdf) : new SplitNode(key, yes, built.Pop(), built.Pop()));
        }

        return built.Pop();
    }

    /// <summary>A question about the position of the central phone is one about having a neighbour.</summary>
    private Answer AskCentre(InnerNode node, int centre, Visit visit)
    {
        if (_phones.Pauses.Contains(centre))
            return new Answer(CommonChild(node, _asCentre[centre], centre));

        bool[] lefts = [.. visit.Lefts.Select(phone => phone != 0).Distinct()];
        bool[] rights = [.. visit.Rights.Select(phone => phone != 0).Distinct()];
        if (rights.Any(hasRight => ChildFor(lefts[0], hasRight) != ChildFor(lefts[^1], hasRight)))
            return new Answer(null, Left, [0]);
        return ChildFor(lefts[0], rights[0]) != ChildFor(lefts[0], rights[^1])
            ? new Answer(null, Right, [0])
            : new Answer(ChildFor(lefts[0], rights[0]));

        TreeNode? ChildFor(bool hasLeft, bool hasRight) => node.ChildFor(_phones.VariantOf(centre, hasLeft, hasRight));
    }

    private Answer AskNeighbour(InnerNode node, int centre, Visit visit)
    {
        int side = node.Key - _window.CentralPosition;
        ILookup<int, int> variants = side == Left ? _asLeft : _asRight;
        int[] reaching = visit.On(side);
        TreeNode?[] children = Array.ConvertAll(reaching, neighbour => CommonChild(node, variants[neighbour], centre));
        if (Array.TrueForAll(children, child => child == children[0]))
            return new Answer(children[0]);

        int[] yes = Array.FindAll(_neighbours, neighbour => node.ChildFor(variants[neighbour].First()) == children[0]);
        return new Answer(null, side, yes);
    }

    /// <summary>Where a node leads for Kaldi's phones that HTK cannot tell apart.</summary>
    private TreeNode? CommonChild(InnerNode node, IEnumerable<int> variants, int centre)
    {
        int first = variants.First();
        int other = variants.FirstOrDefault(phone => node.ChildFor(phone) != node.ChildFor(first), first);
        if (other == first)
            return node.ChildFor(first);

        string place = node.Key < _window.CentralPosition ? "left of"
            : node.Key > _window.CentralPosition ? "right of"
            : "for";
        throw new KlTreeException(
            $"the tree is not word-internal: {place} {_phones.Plain.NameOf(centre)} it tells "
            + $"{_phones.Names.NameOf(first)} from {_phones.Names.NameOf(other)}, which give one word-internal name; "
            + $"make it with the phones of kltree htk-to-kaldi lang {Setting.WordInternal.Name}, or drop that option");
    }

    /// <summary>The child that all neighbours lead to, or else a set that divides them on one side.</summary>
    private readonly record struct Answer(TreeNode? Child, int Side = 0, int[]? Yes = null);

    /// <summary>One of Kaldi's nodes, and the plain neighbours that lead to it, ascending.</summary>
    private readonly record struct Visit(TreeNode? Node, int[] Lefts, int[] Rights)
    {
        public int[] On(int side) => side == Left ? Lefts : Rights;

        public Visit With(int side, int[] neighbours) =>
            side == Left ? this with { Lefts = neighbours } : this with { Rights = neighbours };
    }
}
