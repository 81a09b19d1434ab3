using KaldiKlTree.Core;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.KlHmm;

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

    public override void Run(CommandContext context)
    {
        KlHmmModel model = KlHmmFile.Read(context.Get(_model), context.Io);
        var reader = new NetworkOutputReader(context.Io, context.Get(_form));
        using var writer = TableWriter.Create(context.Get(_output), context.Io);
        (int utterances, long frames) = (0, 0);
        new KlHmmScorer(model).ScoreAll(reader.Read(context.Get(_input)), context.Threads, (output, scores) =>
        {
            writer.WriteMatrix(output.Key, scores, output.FrameCount, scores.IsEmpty ? 0 : model.PdfCount);
            (utterances, frames) = (utterances + 1, frames + output.FrameCount);
        });
        if (utterances == 0)
        {
            throw new KlTreeException(
                $"{context.Get(_input)}: expected utterances, found none; check the step that writes it");
        }

        writer.Commit();
        context.Log.Info($"Scored {utterances} utterances ({frames} frames) of {reader.Describe()}.");
    }
}
