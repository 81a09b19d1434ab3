using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class MakeTransitionModelCommand : ToolCommand
{
    private readonly Argument<string> _tree = Argument.Required("tree", "The tree.");
    private readonly Argument<string> _topology = Argument.Required("topo", "Its topology, or a model that has it.");
    private readonly Argument<string> _output = Argument.Required("model-out", "The transition model to write.");
    private readonly Option<bool> _binary = Option.Binary();

    public MakeTransitionModelCommand()
        : base(
            "make-transition-model",
            "Make the transition model of a tree, with no acoustic model.",
            "kltree make-transition-model exp/kl/tree data/lang/topo exp/kl/final.mdl")
    {
        Remarks =
            "It is the one that gmm-init-model starts from, and is enough to convert alignments and build graphs.";
        Declare(_tree, _topology, _output, _binary);
    }

    public override void Run(CommandContext context)
    {
        DecisionTree tree = TreeReader.Read(context.Get(_tree), context.Io);
        Topology topology = TopologyReader.Read(context.Get(_topology), context.Io);
        TransitionModel model = ErrorContext.At(
            $"{context.Get(_tree)} and {context.Get(_topology)}", () => TransitionModel.Create(tree, topology));
        var check = new SystemCheck(context.Warn, PhoneTable.Unnamed);
        check.CheckTree(tree, context.Get(_tree), topology, context.Get(_topology));
        TransitionModelWriter.Write(context.Get(_output), context.Io, context.Get(_binary), model);
        context.Log.Info($"Wrote a model of {model.PdfCount} pdfs and {model.TransitionIdCount} transition ids.");
    }
}
