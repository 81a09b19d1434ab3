using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>A Kaldi tree, with HTK's name for the state of each pdf id.</summary>
internal sealed record ImportedTree(DecisionTree Tree, IReadOnlyList<string> StateNames);

/// <summary>Joins HTK's trees into one Kaldi tree over triphones, in which a missing neighbour is phone 0.</summary>
internal sealed class TreeImporter
{
    private const int LeftKey = 0, CentreKey = 1, RightKey = 2;

    private readonly HtkAlphabet _alphabet;
    private readonly Dictionary<HtkQuestion, TriphoneAnswers> _answers = new(ReferenceEqualityComparer.Instance);

    private TreeImporter(HtkAlphabet alphabet) => _alphabet = alphabet;

    /// <summary>Like the other overload, but the tree follows a rule for neighbours, over Kaldi's phones.</summary>
    /// <exception cref="KlTreeException">The trees, the phones and the models do not fit each other.</exception>
    public static ImportedTree Import(
        HtkForest forest, PhoneTable names, HtkModelSet? models, ContextRule rule, Action<string> warn)
    {
        ImportedTree plain = Import(forest, rule.HtkNames(names), models, warn);
        if (models is not null)
            TiedModelCheck.Warn(plain, rule.HtkNames(names), models, warn);
        return plain with { Tree = rule.ToKaldi(plain.Tree, names) };
    }

    /// <summary>Pdf ids follow the byte order of the states' names.</summary>
    /// <param name="forest">The trees; at least one.</param>
    /// <param name="names">The phones. Those without a tree get states that do not depend on context.</param>
    /// <param name="models">
    /// Gives the number of states of the phones without a tree, and the states that they share. If null, the number is
    /// guessed from the other phones.
    /// </param>
    /// <param name="warn">Receives warnings about guesses and of leaves that are dropped.</param>
    /// <exception cref="KlTreeException">The trees, the phones and the models do not fit each other.</exception>
    public static ImportedTree Import(HtkForest forest, PhoneTable names, HtkModelSet? models, Action<string> warn)
    {
        string[] mentions =
            [.. forest.Questions.SelectMany(q => q.Patterns), .. forest.Trees.Select(tree => tree.Phone)];
        var alphabet = HtkAlphabet.ForReading(names, [.. names.Phones], mentions, warn);
        if (forest.Trees.ExceptBy(alphabet.Names.Skip(1), tree => tree.Phone).FirstOrDefault() is { } unknown)
        {
            throw new KlTreeException(
                $"{unknown.Place}: found a tree for '{unknown.Phone}', which is not in phones.txt; give the phones of "
                + "these models (kltree htk-to-kaldi lang makes the table)");
        }

        var phones = new PhoneTable(alphabet.Names.Distinct().Select((name, id) => (name, id)));
        ILookup<string, HtkTree> treesOf = ForestCompletion.Complete(forest, phones, models, warn);
        var importer = new TreeImporter(alphabet);
        List<FlatNode>[][] nodes =
        [
            .. alphabet.Names.Select(
                (name, centre) => treesOf[name].Select(t => importer.Translate(t, centre)).ToArray()),
        ];

        string[] states =
        [
            .. nodes.SelectMany(trees => trees).SelectMany(tree => tree).Select(node => node.Macro).OfType<string>()
                .Distinct().Order(StringComparer.Ordinal),
        ];
        if (forest.Trees.SelectMany(tree => tree.Macros).Except(states).ToArray() is [var first, ..] unused)
            warn($"no context of these phones reaches {unused.Length} tied states, such as {first}; they get no pdf");

        var byPhone = new TreeNode?[alphabet.Ids[^1] + 1];
        for (int centre = 1; centre < alphabet.Count; centre++)
        {
            byPhone[alphabet.Ids[centre]] =
                new TableNode(Context.PdfClassKey, [.. nodes[centre].Select(t => Build(t, states))]);
        }

        return new ImportedTree(new DecisionTree(ContextWindow.Triphone, new TableNode(CentreKey, byPhone)), states);
    }

    /// <summary>
    /// Lists Kaldi's nodes in preorder, the yes subtree before the no subtree. The traversal tracks the neighbours that
    /// can reach each node, and revisits an HTK split until they all give the same answer. A question about both sides
    /// therefore becomes several nodes, a question whose answer is already known becomes none, and there are never more
    /// leaves than contexts.
    /// </summary>
    private List<FlatNode> Translate(HtkTree tree, int centre)
    {
        List<FlatNode> nodes = [];
        int[] all = [.. Enumerable.Range(0, _alphabet.Count)];
        var pending = new Stack<(HtkBranch Branch, int[] Lefts, int[] Rights)>([(tree.Top, all, all)]);
        while (pending.TryPop(out var item))
        {
            if (item.Branch.Macro is { } macro)
            {
                nodes.Add(new FlatNode(macro));
                continue;
            }

            HtkSplit split = tree.Splits[item.Branch.Split];
            TriphoneAnswers answers = AnswersTo(split.Question);
            bool[][] rows = answers.ForCentre(centre);
            int[] lefts = item.Lefts, rights = item.Rights, groupOf = answers.GroupOfLeft;
            bool[] saysYes = Array.ConvertAll(rows, row => Array.Exists(rights, right => row[right]));
            int firstYes = Array.FindIndex(lefts, left => saysYes[groupOf[left]]);
            if (firstYes < 0)
            {
                pending.Push(item with { Branch = split.No });
                continue;
            }

            bool[] reference = rows[groupOf[lefts[firstYes]]];
            bool[] matches =
                Array.ConvertAll(rows, row => Array.TrueForAll(rights, right => row[right] == reference[right]));
            if (!Array.TrueForAll(lefts, left => matches[groupOf[left]]))
            {
                nodes.Add(new FlatNode(null, LeftKey, _alphabet.IdsWhere(left => matches[groupOf[left]])));
                pending.Push(item with { Lefts = Array.FindAll(lefts, left => !matches[groupOf[left]]) });
                pending.Push(item with { Lefts = Array.FindAll(lefts, left => matches[groupOf[left]]) });
                continue;
            }

            if (!Array.TrueForAll(rights, right => reference[right]))
            {
                nodes.Add(new FlatNode(null, RightKey, _alphabet.IdsWhere(right => reference[right])));
                pending.Push((split.No, lefts, Array.FindAll(rights, right => !reference[right])));
            }

            pending.Push((split.Yes, lefts, Array.FindAll(rights, right => reference[right])));
        }

        return nodes;
    }

    private TriphoneAnswers AnswersTo(HtkQuestion question) =>
        _answers.TryGetValue(question, out TriphoneAnswers? answers)
            ? answers
            : _answers[question] = new(question, _alphabet);

    private static TreeNode Build(List<FlatNode> nodes, string[] states)
    {
        var built = new Stack<TreeNode>();
        foreach ((string? macro, int key, int[]? yesValues) in Enumerable.Reverse(nodes))
        {
            built.Push(macro is null
                ? new SplitNode(key, yesValues!, built.Pop(), built.Pop())
                : new LeafNode(Array.BinarySearch(states, macro, StringComparer.Ordinal)));
        }

        return built.Pop();
    }

    /// <summary>A leaf, or else a split, of a tree whose pdf ids are not yet known.</summary>
    private readonly record struct FlatNode(string? Macro, int Key = 0, int[]? YesValues = null);
}
