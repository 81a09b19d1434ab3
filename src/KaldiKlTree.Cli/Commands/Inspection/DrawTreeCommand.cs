using System.Globalization;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Graphviz;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Inspection;

internal sealed class DrawTreeCommand : ToolCommand
{
    private readonly Argument<string?> _phones = Argument.Optional("phones.txt", "The names of the phones.");
    private readonly Argument<string?> _tree = Argument.Optional("tree", "The tree.");

    private readonly Option<string?> _query =
        Option.Text("--query", "CLASS/PHONE/...", "Mark the path of one context, such as 1/K/AE/T.");

    private readonly Option<bool> _tooltips =
        Option.Flag("--use-tooltips", false, "Show a question's phones as a tooltip, which keeps an SVG narrow.");

    private readonly Option<bool> _html =
        Option.Flag("--gen-html", false, "Print only a page that shows tree.svg; this takes no arguments.");

    public DrawTreeCommand()
        : base(
            "draw-tree",
            "Print a tree for Graphviz to draw.",
            "kltree draw-tree data/lang/phones.txt exp/kl/tree | dot -Tsvg > tree.svg")
    {
        Remarks = "The output differs from Kaldi's only where that is malformed: questions about position 0 have a "
            + "label in every window, names are quoted if DOT needs it, and the page of --gen-html closes its title.";
        Declare(_phones, _tree, _query, _tooltips, _html);
    }

    public override void Run(CommandContext context)
    {
        if (context.Get(_html))
        {
            context.Output.Write(TreeDrawing.HtmlPage);
            return;
        }

        if (context.Get(_phones) is not { } phonesFile || context.Get(_tree) is not { } treeFile)
            throw new UsageException($"expected <phones.txt> and <tree>, as in: {Example}");
        PhoneTable names = PhoneTableFile.Read(phonesFile, context.Io);
        DecisionTree tree = TreeReader.Read(treeFile, context.Io);
        new SystemCheck(context.Warn, names).CheckNames(tree, treeFile);
        int[]? query = context.Get(_query) is { } text ? ParseQuery(text, tree.Window.Width, names) : null;
        new TreeDrawing(tree, names, context.Get(_tooltips)).Write(context.Output, query);
    }

    private static int[] ParseQuery(string text, int width, PhoneTable names)
    {
        string[] parts = text.Split('/');
        if (parts.Length != width + 1 || !int.TryParse(parts[0], NumberStyles.None, null, out int pdfClass))
            throw new UsageException($"--query={text}: expected a pdf class and then {width} phones, joined by '/'");
        return [pdfClass, .. parts.Skip(1).Select(IdOf)];

        int IdOf(string name) => names.TryGetId(name, out int id)
            ? id
            : throw new UsageException($"--query={text}: '{name}' is not among the names of the phones");
    }
}
