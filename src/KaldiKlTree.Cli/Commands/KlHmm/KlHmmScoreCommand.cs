using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Pipeline.KlHmm;

namespace KaldiKlTree.Cli.Commands.KlHmm;

internal sealed class KlHmmScoreCommand : ToolCommand
{
    private readonly Argument<string> _model = Argument.Required("final.klhmm", "The model that klhmm-train wrote.");

    private readonly Argument<string> _input =
        Argument.Required("posteriors-rspecifier", "The output of the network that the model was trained on.");

    private readonly Argument<string> _output =
        Argument.Required("scores-wspecifier", "Negative costs, frames by pdfs.");
    private readonly Option<PosteriorForm?> _form = KlHmmCommands.FormOption();

    public KlHmmScoreCommand()
        : base(
            "klhmm-score",
            "Score posteriors against a KL-HMM's states, for latgen-faster-mapped.",
            "kltree klhmm-score exp/klhmm/final.klhmm ark:test-post.ark ark:scores.ark") =>
        Declare(_model, _input, _output, _form);

    public override void Run(CommandContext context) =>
        new KlHmmScoreJob(context.Get(_model), context.Get(_input), context.Get(_output))
        {
            Form = context.Get(_form),
        }.Run(context.Run);
}
