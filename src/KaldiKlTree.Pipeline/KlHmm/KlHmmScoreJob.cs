using KaldiKlTree.Core;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.KlHmm;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.KlHmm;

/// <summary>What <c>klhmm-score</c> does: the negative cost of each frame in each state.</summary>
/// <param name="Model">The KL-HMM.</param>
/// <param name="Posteriors">The frames.</param>
/// <param name="Output">The wspecifier of the scores.</param>
internal sealed record KlHmmScoreJob(string Model, PosteriorSource Posteriors, string Output)
{
    public void Run(RunContext context)
    {
        KlHmmModel model = KlHmmFile.Read(Model, context.Io);
        PosteriorSource source = Posteriors with { Classes = Posteriors.Classes ?? model.ClassCount };
        OpenPosteriors posteriors = source.OpenFor(Path.GetDirectoryName(Model) ?? "", context);
        IEnumerable<NetworkOutput> outputs = posteriors.Outputs.Select(
            output => output.SpreadOver(output.FrameCount * (source.Matching.Stride ?? 1), source.Matching));
        using var writer = TableWriter.Create(Output, context.Io);
        var forecast = new OutputForecast(FrameTable.Of(source.Frames), Output, context.Io);
        int utterances = 0;
        long frames = 0;
        new KlHmmScorer(model).ScoreAll(outputs, context.Threads, (output, scores) =>
        {
            forecast.Add(scores.Length);
            writer.WriteMatrix(output.Key, scores, output.FrameCount, scores.IsEmpty ? 0 : model.PdfCount);
            utterances++;
            frames += output.FrameCount;
        });
        if (utterances == 0)
        {
            throw new KlTreeException(
                $"{Posteriors.Frames}: expected utterances, found none; check the step that writes it");
        }

        writer.Commit();
        context.Info($"Scored {utterances} utterances ({frames} frames) of {posteriors.Describe()}.");
    }
}
