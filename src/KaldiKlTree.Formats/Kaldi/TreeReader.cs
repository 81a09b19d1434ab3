using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Reads Kaldi's <c>ContextDependency</c>, the file called <c>tree</c>.</summary>
internal static class TreeReader
{
    public static DecisionTree Read(string name, IoOptions options) => KaldiReader.ReadFile(name, options, Read);

    public static DecisionTree Read(KaldiReader reader)
    {
        reader.ExpectFirstToken("ContextDependency", "a tree");
        int width = reader.ReadInt32("a context width", 1, Limits.ContextWidth);
        var window = new ContextWindow(width, reader.ReadInt32("a central position", 0, width - 1));

        // Old files hold a map to each phone's number of pdf classes, which the topology has replaced.
        if (reader.TryReadToken("ToLength"))
            ReadEventMap(reader, width);
        reader.ExpectToken("ToPdf");
        TreeNode top = ReadEventMap(reader, width) ?? throw reader.Error("expected a tree with a leaf, found NULL");
        reader.ExpectToken("EndContextDependency");
        return new DecisionTree(window, top);
    }

    private static TreeNode? ReadEventMap(KaldiReader reader, int width)
    {
        var open = new Stack<OpenNode>();
        List<TreeNode?> finished = [];
        do
        {
            bool inSplit = open.TryPeek(out OpenNode parent) && parent.YesValues is not null;
            if (reader.TryReadToken("CE"))
                finished.Add(new LeafNode(reader.ReadInt32("a pdf id", 0, Limits.PdfId)));
            else if (!inSplit && reader.TryReadToken("NULL"))
                finished.Add(null);
            else
                open.Push(ReadOpening(reader, width, finished.Count));

            if (open.Count > Limits.TreeDepth)
                throw reader.Error($"the tree is deeper than the limit of {Limits.TreeDepth} questions");
            while (open.TryPeek(out OpenNode node) && finished.Count == node.FirstChild + node.ChildCount)
                Close(reader, open.Pop(), finished);
        }
        while (open.Count > 0);

        return finished[0];
    }

    private static OpenNode ReadOpening(KaldiReader reader, int width, int firstChild)
    {
        bool split = reader.TryReadToken("SE");
        if (!split && !reader.TryReadToken("TE"))
            throw reader.Unexpected("a node of the tree ('CE', 'SE' or 'TE')");

        int key = reader.ReadInt32("a key", Context.PdfClassKey, width - 1);
        long start = reader.Offset;
        OpenNode node = split
            ? new(key, reader.ReadValueSet(), firstChild, 2)
            : new(key, null, firstChild, reader.InRange(reader.ReadUInt32(), start, "a size", 0, Limits.PhoneId + 1));
        reader.ExpectToken(split ? "{" : "(");
        return node;
    }

    private static void Close(KaldiReader reader, OpenNode node, List<TreeNode?> finished)
    {
        reader.ExpectToken(node.YesValues is null ? ")" : "}");
        TreeNode closed = node.YesValues is null
            ? new TableNode(node.Key, [.. finished[node.FirstChild..]])
            : new SplitNode(node.Key, node.YesValues, finished[^2]!, finished[^1]!);
        finished.RemoveRange(node.FirstChild, node.ChildCount);
        finished.Add(closed);
    }

    /// <summary>A split, or a table if it has no values, whose children are still being read.</summary>
    private readonly record struct OpenNode(int Key, int[]? YesValues, int FirstChild, int ChildCount);
}
