using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Inspection;

internal sealed class TreeInfoCommand : ToolCommand
{
    private readonly Argument<string> _tree = Argument.Required("tree", "The tree.");

    public TreeInfoCommand()
        : base("tree-info", "Print a tree's number of pdfs and its context window.", "kltree tree-info exp/kl/tree") =>
        Declare(_tree);

    public override void Run(CommandContext context)
    {
        DecisionTree tree = TreeReader.Read(context.Get(_tree), context.Io);
        context.Output.WriteLine($"num-pdfs {tree.PdfCount}");
        context.Output.WriteLine($"context-width {tree.Window.Width}");
        context.Output.WriteLine($"central-position {tree.Window.CentralPosition}");
    }
}
