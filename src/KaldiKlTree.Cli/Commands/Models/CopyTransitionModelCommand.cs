using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class CopyTransitionModelCommand : ToolCommand
{
    private readonly Argument<string> _input =
        Argument.Required("model", "Any Kaldi model: GMM, nnet2, nnet3 or chain.");
    private readonly Argument<string> _output = Argument.Required("model-out", "The transition model to write.");
    private readonly Option<bool> _binary = Option.Binary();

    public CopyTransitionModelCommand()
        : base(
            "copy-transition-model",
            "Take the transition model out of a model.",
            "kltree copy-transition-model --binary=false exp/tri1/final.mdl -") =>
        Declare(_input, _output, _binary);

    public override void Run(CommandContext context)
    {
        TransitionModel model = TransitionModelReader.Read(context.Get(_input), context.Io);
        TransitionModelWriter.Write(context.Get(_output), context.Io, context.Get(_binary), model);
    }
}
