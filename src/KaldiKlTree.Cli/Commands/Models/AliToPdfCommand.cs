using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Alignments;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class AliToPdfCommand : ToolCommand
{
    private readonly Argument<string> _model = Argument.Required("model", "The model of the alignments.");
    private readonly Argument<string> _input = Argument.Required("alignments-rspecifier", "Transition ids.");
    private readonly Argument<string> _output = Argument.Required("pdfs-wspecifier", "A pdf id for each frame.");

    public AliToPdfCommand()
        : base(
            "ali-to-pdf",
            "Turn alignments into pdf ids, the targets of a network.",
            "kltree ali-to-pdf exp/kl/final.mdl ark:exp/kl/ali.1.gz ark,t:-") =>
        Declare(_model, _input, _output);

    public override void Run(CommandContext context)
    {
        TransitionModel model = TransitionModelReader.Read(context.Get(_model), context.Io);
        AlignmentTables.WritePdfs(model, context.Get(_input), context.Get(_output), context.Run);
    }
}
