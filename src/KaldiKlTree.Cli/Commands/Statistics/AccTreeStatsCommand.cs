using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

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
            "only kltree reads; each frame is renormalised first.";
        Declare(_model, _frames, _alignments, _output, _binary);
        Declare(_accumulation);
    }

    public override void Run(CommandContext context)
    {
        (string frames, string alignments) = (context.Get(_frames), context.Get(_alignments));
        AccumulationOptions options = _accumulation.Bind(context);
        TransitionModel model = TransitionModelReader.Read(context.Get(_model), context.Io);
        using var output = Output.Create(context.Get(_output), context.Io);

        AccumulationResult result;
        using (ProgressBar progress = context.Log.Progress("Utterances"))
        {
            result = AccumulationPass.Run(
                model, frames, alignments, options, context.Io, context.Threads, () => progress.Advance());
        }

        result.Counts.Check(frames, context.Warn);
        StatisticsFile.Write(output, result.Folds[0], context.Get(_binary), threads: context.Threads);
        output.Commit();
        context.Log.Info($"{result.Counts}.");
        context.Log.Info($"Wrote the statistics of {result.Folds[0].Count} contexts.");
    }
}
