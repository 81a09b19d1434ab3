using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>Maps a state of a phone in context to its pdf: Kaldi's <c>ContextDependency</c>.</summary>
public sealed class DecisionTree
{
    internal DecisionTree(ContextWindow window, TreeNode top)
    {
        Window = window;
        Top = top;
        PdfCount = top.SelfAndDescendants().OfType<LeafNode>().Select(leaf => leaf.Pdf + 1).DefaultIfEmpty().Max();
    }

    /// <summary>The contexts that the tree asks about.</summary>
    public ContextWindow Window { get; }

    /// <summary>One more than the largest pdf id.</summary>
    public int PdfCount { get; }

    internal TreeNode Top { get; }

    /// <summary>Finds the pdf of a state.</summary>
    /// <param name="phones">The phones of the window; 0 stands for the edge of an utterance.</param>
    /// <param name="pdfClass">The state of the central phone, from 0.</param>
    /// <param name="pdf">The pdf id, if the tree has one.</param>
    /// <returns>False if the tree does not know the central phone or the state.</returns>
    /// <exception cref="ArgumentException">There are not as many phones as the window is wide.</exception>
    public bool TryGetPdf(ReadOnlySpan<int> phones, int pdfClass, out int pdf)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(phones.Length, Window.Width);
        pdf = PdfOf([pdfClass, .. phones]);
        return pdf >= 0;
    }

    /// <summary>The pdf of a <see cref="Context"/>; −1 if it has none, or lacks a value that is asked for.</summary>
    internal int PdfOf(ReadOnlySpan<int> context)
    {
        for (TreeNode? node = Top; node is not null;)
        {
            if (node is SplitNode split)
            {
                int value = Context.ValueOf(context, split.Key);
                node = value == Context.Absent ? null : split.ChildFor(value);
            }
            else if (node is TableNode table)
            {
                node = table.ChildFor(Context.ValueOf(context, table.Key));
            }
            else
            {
                return ((LeafNode)node).Pdf;
            }
        }

        return -1;
    }

    /// <summary>The same questions, with other pdf ids.</summary>
    internal DecisionTree Renumber(Func<int, int> newPdf) =>
        new(Window, Top.ReplaceLeaves(leaf => new LeafNode(newPdf(leaf.Pdf))));
}
