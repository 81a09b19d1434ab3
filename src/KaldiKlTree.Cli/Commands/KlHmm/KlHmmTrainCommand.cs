using KaldiKlTree.Core;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Pipeline.KlHmm;

namespace KaldiKlTree.Cli.Commands.KlHmm;

internal sealed class KlHmmTrainCommand : ToolCommand
{
    private static readonly KlHmmOptions Defaults = new();

    private readonly Argument<string> _lang = Argument.Required("lang-dir", "The lang directory of the alignments.");

    private readonly Argument<string> _alignments =
        Argument.Required("ali-dir", "Alignments with their tree, such as the output of tie.");

    private readonly Argument<string> _posteriors =
        Argument.Required(
            "posteriors-or-data", "A network's output, where JOB stands for each job; or a data directory.");

    private readonly Argument<string> _output =
        Argument.Required("out-dir", "An alignment directory to write, with final.klhmm in it.");

    private readonly Option<KlHmmCost> _cost =
        Option.Choice("--cost", Defaults.Cost, "The divergence between a state and a frame.");

    private readonly Option<int> _iterations = Option.Integer(
        "--iterations", Defaults.Iterations, "The most rounds of re-segmentation; 0 keeps the alignments.", 0, 10_000);

    private readonly Option<int> _maxShift = Option.Integer(
        "--max-shift", Defaults.MaxShift, "Frames that a boundary may move in a round.", 0, Limits.FramesInUtterance);

    private readonly Option<int> _cacheSize = Option.Integer(
        "--cache-size", 1024, "MiB in which to keep the posteriors; if they need more, each round reads them.", 0);

    private readonly PosteriorOptionSet _source = new(hasAlignments: true);
    private readonly Option<bool> _binary =
        Option.Flag("--binary", true, "Write final.klhmm in binary form, not as text.");

    public KlHmmTrainCommand()
        : base(
            "klhmm-train",
            "Train a KL-HMM: a distribution over a network's classes for each tied state.",
            "kltree klhmm-train data/lang exp/kl_tree ark:exp/aux/log-post.JOB.ark exp/klhmm") =>
        Declare(
        [
            _lang, _alignments, _posteriors, _output,
            _cost, _iterations, _maxShift, _cacheSize, .. _source.Options, _binary,
        ]);

    public override void Run(CommandContext context)
    {
        var job = new KlHmmTrainJob(
            context.Get(_lang), context.Get(_alignments), _source.Bind(context, _posteriors), context.Get(_output))
        {
            Options = new KlHmmOptions
            {
                Cost = context.Get(_cost),
                Iterations = context.Get(_iterations),
                MaxShift = context.Get(_maxShift),
            },
            CacheBytes = (long)context.Get(_cacheSize) << 20,
            Binary = context.Get(_binary),
        };
        context.Log.Summary(job.Run(context.Run));
    }
}
