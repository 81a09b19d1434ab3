using System.Text.RegularExpressions;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Formats.Graphviz;

/// <summary>
/// Writes a tree in the DOT language. The bytes are those of Kaldi's <c>draw-tree</c> wherever Graphviz can read
/// them: here, every question has a label, and a phone's name is quoted if DOT needs that.
/// </summary>
/// <param name="tree">The tree.</param>
/// <param name="names">The names of the phones.</param>
/// <param name="useTooltips">Whether the values of a question are a tooltip, and not the label of its edge.</param>
internal sealed partial class TreeDrawing(DecisionTree tree, PhoneTable names, bool useTooltips = false)
{
    /// <summary>A page that shows the drawing, once Graphviz has turned it into <c>tree.svg</c>.</summary>
    public const string HtmlPage = """
        <html>
        <head><title>Decision Tree</title></head>
        <body><object data="tree.svg" type="image/svg+xml"/></body>
        </html>

        """;

    /// <param name="output">Left open.</param>
    /// <param name="query">A <see cref="Context"/> whose path is to stand out, if any.</param>
    public void Write(TextWriter output, int[]? query = null)
    {
        output.Write("digraph EventMap {\n");
        var top = new Branch(tree.Top, new EdgeStyle(query is not null), Parent: -1, Attributes: "");
        var pending = new Stack<Branch>([top]);
        for (int id = 0; pending.TryPop(out Branch? branch); id++)
        {
            (TreeNode? node, EdgeStyle style, int parent, string attributes) = branch;
            if (parent >= 0)
                output.Write($"\t{parent} -> {id}{attributes};\n");

            int[]? traced = style.IsOnPath ? query : null;
            (string? shape, IEnumerable<Branch> branches) = node switch
            {
                LeafNode leaf => ($"shape=doublecircle, label={leaf.Pdf},", []),
                SplitNode split => (LabelOf(split.Key), BranchesOf(split, id, traced)),
                TableNode table => (LabelOf(table.Key), BranchesOf(table, id, traced)),
                _ => (null, []),
            };
            if (shape is not null)
                output.Write($"{id}[{shape}{style}];\n");
            foreach (Branch child in branches.Reverse())
                pending.Push(child);
        }

        output.Write("}\n");
    }

    private IEnumerable<Branch> BranchesOf(SplitNode split, int id, int[]? query)
    {
        bool answer = query is not null && split.YesValues.Contains(Context.ValueOf(query, split.Key));
        EdgeStyle yes = new(answer), no = new(query is not null && !answer);
        string values = Quoted(string.Join(", ", split.YesValues.Select(value => NameOf(split.Key, value))));
        string label = useTooltips ? $"tooltip={values}, label=YES" : $"label={values}, penwidth={yes.Width}";
        yield return new Branch(split.Yes, yes, id, $" [{label}, penwidth={yes.Width}, color={yes.Color}]");
        yield return new Branch(split.No, no, id, $"[label=NO, {no}]");
    }

    private IEnumerable<Branch> BranchesOf(TableNode table, int id, int[]? query)
    {
        foreach ((int value, TreeNode? child) in table.Children.Index())
        {
            if (value == 0 && child is null && table.Key != Context.PdfClassKey)
                continue;
            var style = new EdgeStyle(query is not null && Context.ValueOf(query, table.Key) == value);
            string name = NameOf(table.Key, value);
            string label = BareId().IsMatch(name) ? name : Quoted(name);
            yield return new Branch(child, style, id, $" [label={label}, {style}]");
        }
    }

    private string LabelOf(int key)
    {
        string subject = (key, tree.Window) switch
        {
            (Context.PdfClassKey, _) => "PdfClass",
            (0, (1, 0)) => "Phone",
            (0, (3, 1)) => "LContext",
            (2, (3, 1)) => "RContext",
            _ => key == tree.Window.CentralPosition ? "Center" : $"Ctx Position {key}",
        };
        return $"label=\"{subject} = ?\", ";
    }

    private string NameOf(int key, int value) =>
        (key == Context.PdfClassKey ? PhoneTable.Unnamed : names).NameOf(value);

    private static string Quoted(string text) => $"\"{text.Replace(@"\", @"\\").Replace("\"", "\\\"")}\"";

    /// <summary>What DOT reads without quotes: a number, or a word that is not one of its keywords.</summary>
    [GeneratedRegex(
        @"^(?!(?i:node|edge|(di|sub)?graph|strict)$)([0-9]+|[A-Za-z_\x80-\uffff][0-9A-Za-z_\x80-\uffff]*)$")]
    private static partial Regex BareId();

    /// <summary>A node that is still to be drawn, with the edge that leads to it.</summary>
    private sealed record Branch(TreeNode? Node, EdgeStyle EdgeStyle, int Parent, string Attributes);

    private readonly record struct EdgeStyle(bool IsOnPath)
    {
        public string Color => IsOnPath ? "red" : "black";

        public int Width => IsOnPath ? 3 : 1;

        public override string ToString() => $"color={Color}, penwidth={Width}";
    }
}
