using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Cuts a Kaldi tree into one HTK tree for each phone and state. Questions about the central phone and the pdf class
/// are answered on the way, and a leaf that several trees reach is one macro in all of them.
/// </summary>
internal sealed class TreeExporter
{
    private readonly ModelList _models;
    private readonly QuestionExporter _questions;

    private TreeExporter(ModelList models)
    {
        _models = models;
        _questions = new QuestionExporter(models.Alphabet);
    }

    private int Centre => _models.Tree.Window.CentralPosition;

    /// <exception cref="KlTreeException">
    /// The tree does not fit the topology, or the phones said to take no context.
    /// </exception>
    public static HtkForest Export(ModelList models, Action<string> warn)
    {
        var exporter = new TreeExporter(models);
        HtkAlphabet alphabet = models.Alphabet;
        HtkTree[] trees =
        [
            .. from phone in alphabet.Ids.Zip(alphabet.Names).Skip(1)
               from state in models.PdfClassesOf(phone.First).Index()
               select exporter.Translate(phone.First, phone.Second, state.Index, state.Item),
        ];

        int reached = trees.SelectMany(tree => tree.Macros).Distinct().Count(), all = models.Tree.PdfCount;
        if (reached < all)
            warn($"no listed model reaches {all - reached} of the tree's {all} pdfs, so they get no macro");

        // HHEd loads no trees without a question.
        if (exporter._questions.Questions.Count == 0)
            exporter._questions.QuestionAbout(left: true, alphabet.Ids[1..]);
        return new HtkForest(exporter._questions.Questions, trees);
    }

    /// <summary>
    /// Builds the HTK tree of one state, breadth first, so that a split's number is its index in the queue. A Kaldi
    /// node is split repeatedly until all the neighbours that reach it lead to the same child. This handles both table
    /// nodes and sets that are too long for one question.
    /// </summary>
    private HtkTree Translate(int phone, string name, int state, int pdfClass)
    {
        List<NodeVisit> pending = [];
        List<HtkSplit> splits = [];
        HtkBranch top =
            Descend(new NodeVisit(_models.Tree.Top, _models.Neighbours(phone, -1), _models.Neighbours(phone, +1)));
        while (splits.Count < pending.Count)
        {
            NodeVisit visit = pending[splits.Count];
            bool left = ((InnerNode)visit.Node).Key < Centre;
            int[] reaching = left ? visit.Lefts : visit.Rights;
            int[] asked = _questions.Pieces(_questions.MatchableSide(OneSide(visit.Node, reaching)))
                .First(piece => piece.Intersect(reaching).Any());
            splits.Add(new HtkSplit(
                _questions.QuestionAbout(left, asked),
                No: Descend(visit.With(left, [.. reaching.Except(asked)])),
                Yes: Descend(visit.With(left, [.. reaching.Intersect(asked)]))));
        }

        return new HtkTree(name, state + ModelName.FirstState, top, splits);

        HtkBranch Descend(NodeVisit visit)
        {
            for (TreeNode? node = visit.Node; node is not null;)
            {
                if (node is LeafNode { Pdf: >= 0 } leaf)
                    return new HtkBranch(_models.MacroOf(leaf.Pdf));
                if (node is not InnerNode { Key: >= Context.PdfClassKey and int key } inner
                    || key >= _models.Tree.Window.Width)
                {
                    break;
                }

                if (key == Context.PdfClassKey || key == Centre)
                {
                    node = inner.ChildFor(key == Centre ? phone : pdfClass);
                    continue;
                }

                if (_models.IsContextIndependent(phone))
                {
                    throw new KlTreeException(
                        $"the tree asks about the neighbours of {name}, so it is not context-independent");
                }

                int[] reaching = key < Centre ? visit.Lefts : visit.Rights;
                if (Divides(node, reaching))
                {
                    pending.Add(visit with { Node = node });
                    return new HtkBranch(null, pending.Count - 1);
                }

                node = inner.ChildFor(reaching[0]);
            }

            throw new KlTreeException(
                $"the tree has no pdf for pdf class {pdfClass} of phone {name}; give the tree's own topology");
        }
    }

    private static bool Divides(TreeNode node, int[] reaching)
    {
        if (node is not SplitNode split)
            return reaching.Length > 1;

        int yes = 0;
        foreach (int value in split.YesValues)
            yes += Array.BinarySearch(reaching, value) >= 0 ? 1 : 0;
        return yes > 0 && yes < reaching.Length;
    }

    /// <summary>A set that holds some, but not all, of the neighbours that reach a node that divides them.</summary>
    private static int[] OneSide(TreeNode node, int[] reaching) =>
        node is SplitNode split ? split.YesValues : [reaching[^1]];

    /// <summary>A node, and the neighbours that lead to it, ascending.</summary>
    private readonly record struct NodeVisit(TreeNode Node, int[] Lefts, int[] Rights)
    {
        public NodeVisit With(bool left, int[] neighbours) =>
            left ? this with { Lefts = neighbours } : this with { Rights = neighbours };
    }
}
