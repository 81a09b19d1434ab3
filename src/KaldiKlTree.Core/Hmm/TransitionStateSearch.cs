using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Hmm;

/// <summary>Finds the pdfs that a tree can give to each state of a topology, whatever the neighbours.</summary>
internal sealed class TransitionStateSearch(DecisionTree tree, Topology topology)
{
    private readonly Stack<TreeNode> _pending = new();

    /// <summary>The nodes at which the latest traversals asked about a value that the context lacks.</summary>
    private readonly List<InnerNode> _unanswered = [];

    /// <exception cref="KlTreeException">The tree has no pdf for some state.</exception>
    public TransitionState[] FindAll()
    {
        var states = new List<TransitionState>();
        var uncovered = new List<(int Phone, int State)>();
        foreach (int phone in topology.Phones)
        {
            foreach ((int number, HmmState state) in topology[phone].States.Index().Where(state => state.Item.Emits))
            {
                int before = states.Count;
                states.AddRange(PdfPairs(phone, state).Order().Select(
                    pair => new TransitionState(phone, number, pair.Forward, pair.SelfLoop)));
                if (states.Count == before)
                    uncovered.Add((phone, number));
                if (states.Count > TransitionModel.MaxTransitionIds)
                    throw new KlTreeException($"the model would have over {TransitionModel.MaxTransitionIds} ids");
            }
        }

        if (uncovered.Count > 0)
        {
            throw new KlTreeException(
                $"the tree has no pdf for state {uncovered[0].State} of phone {uncovered[0].Phone}; give the topology "
                + "that the tree was built with (phones of this one that it does not cover: "
                + $"{PhoneTable.Unnamed.Describe(uncovered.Select(state => state.Phone).Distinct())})");
        }

        return [.. states];
    }

    /// <summary>
    /// The pairs of forward and self-loop pdf, as in Kaldi's <c>GetPdfInfo</c>. While both pdfs depend on the
    /// neighbours, the neighbours are fixed one by one, nearest first. Once one pdf is determined, it is paired with
    /// every value that remains possible for the other.
    /// </summary>
    private HashSet<(int Forward, int SelfLoop)> PdfPairs(int phone, HmmState state)
    {
        (int width, int centre) = tree.Window;
        int[] start = [.. Enumerable.Repeat(Context.Absent, width + 1)];
        start[centre + 1] = phone;
        _unanswered.Clear();
        if (!topology.HasSelfLoopPdfClasses)
            return [.. PossiblePdfs(start, state.ForwardPdfClass).Select(pdf => (pdf, pdf))];

        var pairs = new HashSet<(int, int)>();
        var contexts = new Stack<int[]>([start]);
        while (contexts.TryPop(out int[]? context))
        {
            _unanswered.Clear();
            HashSet<int> forward = PossiblePdfs(context, state.ForwardPdfClass);
            HashSet<int> selfLoop = PossiblePdfs(context, state.SelfLoopPdfClass);
            if (forward.Count <= 1 || selfLoop.Count <= 1 || !context.Contains(Context.Absent))
            {
                pairs.UnionWith(forward.SelectMany(_ => selfLoop, (first, second) => (first, second)));
                continue;
            }

            int key = Enumerable.Range(0, width).Where(k => context[k + 1] == Context.Absent)
                .MinBy(k => Math.Abs(k - centre));
            foreach (int neighbour in DistinguishedPhones(key))
                contexts.Push([.. context[..(key + 1)], neighbour, .. context[(key + 2)..]]);
        }

        return pairs;
    }

    /// <summary>The pdfs that are reached by taking every branch of a question about an absent value.</summary>
    private HashSet<int> PossiblePdfs(int[] context, int pdfClass)
    {
        context[0] = pdfClass;
        var pdfs = new HashSet<int>();
        for (TreeNode? node = tree.Top; node is not null; _pending.TryPop(out node))
        {
            if (node is LeafNode leaf)
            {
                pdfs.Add(leaf.Pdf);
                continue;
            }

            var inner = (InnerNode)node;
            if (Context.ValueOf(context, inner.Key) is not Context.Absent and int value)
            {
                Visit(inner.ChildFor(value));
            }
            else
            {
                _unanswered.Add(inner);
                ReadOnlySpan<TreeNode?> children =
                    node is SplitNode split ? [split.Yes, split.No] : ((TableNode)node).Children.AsSpan();
                foreach (TreeNode? child in children)
                    Visit(child);
            }
        }

        return pdfs;
    }

    private void Visit(TreeNode? node)
    {
        if (node is not null)
            _pending.Push(node);
    }

    /// <summary>
    /// Groups the phones that give the same answer to every unanswered question about a key, and returns one phone of
    /// each group.
    /// </summary>
    private IEnumerable<int> DistinguishedPhones(int key)
    {
        int[] phones = [0, .. topology.Phones], groups = new int[phones.Length];
        var refined = new Dictionary<(int Group, TreeNode? Child), int>();
        foreach (InnerNode node in _unanswered.Where(node => node.Key == key))
        {
            refined.Clear();
            for (int i = 0; i < phones.Length; i++)
            {
                (int, TreeNode?) answer = (groups[i], node.ChildFor(phones[i]));
                groups[i] = refined.TryAdd(answer, i) ? i : refined[answer];
            }
        }

        return phones.Where((_, i) => groups[i] == i);
    }
}
