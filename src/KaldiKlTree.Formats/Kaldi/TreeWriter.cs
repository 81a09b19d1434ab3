using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Writes Kaldi's <c>ContextDependency</c>, the file called <c>tree</c>.</summary>
internal static class TreeWriter
{
    public static void Write(string name, IoOptions options, bool binary, DecisionTree tree) =>
        KaldiWriter.WriteFile(name, options, binary, writer => Write(writer, tree));

    public static void Write(KaldiWriter writer, DecisionTree tree)
    {
        writer.WriteToken("ContextDependency");
        writer.WriteInt32(tree.Window.Width);
        writer.WriteInt32(tree.Window.CentralPosition);
        writer.WriteToken("ToPdf");
        WriteEventMap(writer, tree.Top);
        writer.WriteToken("EndContextDependency");
    }

    private static void WriteEventMap(KaldiWriter writer, TreeNode top)
    {
        var pending = new Stack<(TreeNode? Node, string? Closing)>([(top, null)]);
        while (pending.TryPop(out (TreeNode? Node, string? Closing) next))
        {
            switch (next)
            {
                case (LeafNode leaf, _):
                    writer.WriteToken("CE");
                    writer.WriteInt32(leaf.Pdf);
                    break;
                case (SplitNode split, _):
                    writer.WriteToken("SE");
                    writer.WriteInt32(split.Key);
                    writer.WriteIntegerVector(split.YesValues);
                    Open("{", [split.Yes, split.No], "}");
                    break;
                case (TableNode table, _):
                    writer.WriteToken("TE");
                    writer.WriteInt32(table.Key);
                    writer.WriteUInt32((uint)table.Children.Length);
                    Open("(", table.Children, ")");
                    break;
                case (_, string closing):
                    writer.WriteToken(closing);
                    writer.EndLine();
                    break;
                default:
                    writer.WriteToken("NULL");
                    break;
            }
        }

        void Open(string opening, ReadOnlySpan<TreeNode?> children, string closing)
        {
            writer.WriteToken(opening);
            pending.Push((null, closing));
            for (int i = children.Length - 1; i >= 0; i--)
                pending.Push((children[i], null));
        }
    }
}
