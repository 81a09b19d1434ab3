using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// The baseline without tying: a state of its own for each frequent context, and the monophone's for all others. The
/// monophone states, one for each root and pdf class, take the first pdf ids.
/// </summary>
internal static class BackoffTree
{
    public static DecisionTree Of(TreeSetup setup, StatisticsTable statistics, double minCount)
    {
        Root[] roots = [.. setup.Roots.Select(root => root with { Shared = false })];
        DecisionTree monophones = StubTree.Of(roots, setup.PdfClassCountOf, setup.Window);
        HashSet<int> splittable = [.. roots.Where(root => root.Split).SelectMany(root => root.Phones)];
        ILookup<int, int> frequent = Enumerable.Range(0, statistics.Count)
            .Where(row => statistics.FramesOf(row) >= minCount
                && splittable.Contains(Context.ValueOf(statistics.ContextOf(row), setup.Window.CentralPosition))
                && statistics.ContextWidth == setup.Window.Width
                && !statistics.ContextOf(row).Contains(Context.Absent))
            .ToLookup(row => monophones.PdfOf(statistics.ContextOf(row)));

        // Asks for each value of one position in turn; the recursion is only as deep as the window is wide.
        int pdfs = monophones.PdfCount;
        TreeNode Distinguish(IEnumerable<int> rows, int key, LeafNode monophone) => key == setup.Window.Width
            ? new LeafNode(pdfs++)
            : rows.GroupBy(row => Context.ValueOf(statistics.ContextOf(row), key)).Aggregate(
                (TreeNode)monophone,
                (others, same) => new SplitNode(key, [same.Key], Distinguish(same, key + 1, monophone), others));

        IEnumerable<LeafNode> states = Enumerable.Range(0, monophones.PdfCount).Select(pdf => new LeafNode(pdf));
        TreeNode[] below = [.. states.Select(state => Distinguish(frequent[state.Pdf], 0, state))];
        return new DecisionTree(setup.Window, monophones.Top.ReplaceLeaves(leaf => below[leaf.Pdf]));
    }
}
