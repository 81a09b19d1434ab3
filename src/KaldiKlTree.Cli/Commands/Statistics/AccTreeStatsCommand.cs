using KaldiKlTree.Pipeline.Statistics;

namespace KaldiKlTree.Cli.Commands.Statistics;

internal sealed class AccTreeStatsCommand : ToolCommand
{
    private readonly Argument<string> _model = Argument.Required("model-in", "The model that made the alignments.");
    private readonly Argument<string> _frames =
        Argument.Required("features-rspecifier", "Features, or what --input says.");
    private readonly Argument<string> _alignments = Argument.Required("alignments-rspecifier", "Transition ids.");
    private readonly Argument<string> _output = Argument.Required("tree-accs-out", "The statistics to write.");
    private readonly Option<bool> _binary = Option.Binary();
    private readonly AccumulationOptionSet _accumulation = new();

    public AccTreeStatsCommand()
        : base(
            "acc-tree-stats",
            "Sum features or posteriors for each context-dependent state.",
            "kltree acc-tree-stats --input=log-posteriors final.mdl ark:post.ark ark:ali.1.gz 1.stats")
    {
        Remarks = "Features give Kaldi's own file. Posteriors, in any form or through --codebook, give a file that " +
            "only kltree reads; each frame is renormalised first. Only kltree reads the file of " +
            "--full-covariance, too.";
        Declare(_model, _frames, _alignments, _output, _binary);
        Declare(_accumulation);
    }

    public override void Run(CommandContext context) => StatisticsJobs.Accumulate(
        (context.Get(_model), context.Get(_frames), context.Get(_alignments)),
        _accumulation.Bind(context),
        context.GetOutput(_output, _binary),
        context.Get(_binary),
        context.Run);
}
