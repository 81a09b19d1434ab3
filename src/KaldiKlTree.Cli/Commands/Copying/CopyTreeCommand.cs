using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Copying;

internal sealed class CopyTreeCommand : ToolCommand
{
    private readonly Argument<string> _input = Argument.Required("tree-in", "A tree, binary or text.");
    private readonly Argument<string> _output = Argument.Required("tree-out", "Where to write it.");
    private readonly Option<bool> _binary = Option.Binary();

    public CopyTreeCommand()
        : base("copy-tree", "Copy a tree, in binary or text form.", "kltree copy-tree --binary=false tree -") =>
        Declare(_input, _output, _binary);

    public override void Run(CommandContext context)
    {
        DecisionTree tree = TreeReader.Read(context.Get(_input), context.Io);
        TreeWriter.Write(context.Get(_output), context.Io, context.Get(_binary), tree);
        context.Log.Info($"Copied a tree with {tree.PdfCount} pdfs.");
    }
}
