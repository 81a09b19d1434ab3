using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>The tree that only tells the roots apart, in the shape that Kaldi's <c>GetStubMap</c> gives it.</summary>
internal static class StubTree
{
    /// <param name="roots">Leaves are numbered in this order, and within a root by pdf class.</param>
    /// <param name="pdfClassCount">The number of pdf classes of a phone.</param>
    /// <param name="window">The contexts.</param>
    public static DecisionTree Of(IReadOnlyList<Root> roots, Func<int, int> pdfClassCount, ContextWindow window)
    {
        int leaves = 0;
        LeafNode NextLeaf() => new(leaves++);
        TreeNode Leaves(Root root)
        {
            if (root.Shared)
                return NextLeaf();
            IEnumerable<int> pdfClasses = Enumerable.Range(0, root.Phones.Max(pdfClassCount));
            return new TableNode(Context.PdfClassKey, [.. pdfClasses.Select(_ => NextLeaf())]);
        }

        // Each level halves the list, so this recursion is shallow.
        TreeNode Separate(Root[] group)
        {
            if (group is [Root only])
                return Leaves(only);
            if (group.All(root => root.Phones.Length == 1))
            {
                var byPhone = new TreeNode?[group.Max(root => root.Phones[0]) + 1];
                foreach (Root root in group)
                    byPhone[root.Phones[0]] = Leaves(root);
                return new TableNode(window.CentralPosition, byPhone);
            }

            Root[] first = group[..(group.Length / 2)], second = group[(group.Length / 2)..];
            int[] firstPhones = [.. first.SelectMany(root => root.Phones).Order()];
            return new SplitNode(window.CentralPosition, firstPhones, Separate(first), Separate(second));
        }

        return new DecisionTree(window, Separate([.. roots]));
    }
}
