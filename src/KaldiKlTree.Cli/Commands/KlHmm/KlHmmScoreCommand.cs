using KaldiKlTree.Pipeline.KlHmm;

namespace KaldiKlTree.Cli.Commands.KlHmm;

internal sealed class KlHmmScoreCommand : ToolCommand
{
    private readonly Argument<string> _model = Argument.Required("final.klhmm", "The model that klhmm-train wrote.");

    private readonly Argument<string> _input =
        Argument.Required("posteriors-or-data", "The output of the model's network, or a data directory for it.");

    private readonly Argument<string> _output =
        Argument.Required("scores-wspecifier", "Negative costs, frames by pdfs.");
    private readonly PosteriorOptionSet _source = new(hasAlignments: false);

    public KlHmmScoreCommand()
        : base(
            "klhmm-score",
            "Score posteriors against a KL-HMM's states, for latgen-faster-mapped.",
            "kltree klhmm-score exp/klhmm/final.klhmm ark:test-post.ark ark:scores.ark") =>
        Declare([_model, _input, _output, .. _source.Options]);

    public override void Run(CommandContext context) =>
        new KlHmmScoreJob(context.Get(_model), _source.Bind(context, _input), context.Get(_output)).Run(context.Run);
}
