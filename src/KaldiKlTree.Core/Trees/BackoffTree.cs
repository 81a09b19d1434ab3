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

        // The central phone comes first: one that is context-independent has no answer about its neighbours.
        int[] keys = [.. Enumerable.Range(0, setup.Window.Width).OrderBy(key => key != setup.Window.CentralPosition)];

        // Asks for each value of one position in turn; the recursion is only as deep as the window is wide.
        int pdfs = monophones.PdfCount;
        TreeNode Distinguish(IEnumerable<int> rows, int depth, LeafNode monophone)
        {
            if (depth == keys.Length)
                return new LeafNode(pdfs++);
            TreeNode node = monophone;
            foreach (var same in rows.GroupBy(row => Context.ValueOf(statistics.ContextOf(row), keys[depth])))
                node = new SplitNode(keys[depth], [same.Key], Distinguish(same, depth + 1, monophone), node);
            return node;
        }

        IEnumerable<LeafNode> states = Enumerable.Range(0, monophones.PdfCount).Select(pdf => new LeafNode(pdf));
        TreeNode[] below = [.. states.Select(state => Distinguish(frequent[state.Pdf], 0, state))];
        return new DecisionTree(setup.Window, monophones.Top.ReplaceLeaves(leaf => below[leaf.Pdf]));
    }
}
