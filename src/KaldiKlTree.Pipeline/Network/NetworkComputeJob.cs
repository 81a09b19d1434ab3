using KaldiKlTree.Core;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.Network;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>What <c>aux-compute</c> does: a network's log-posteriors for some features.</summary>
/// <param name="Network">The network's file.</param>
/// <param name="Features">A data directory or an rspecifier.</param>
/// <param name="Output">The wspecifier of the log-posteriors.</param>
internal sealed record NetworkComputeJob(string Network, string Features, string Output)
{
    /// <summary>By default, that of the data directory, if it has one.</summary>
    public string? Utt2Spk { get; init; }

    /// <summary>The network is run on one frame in so many.</summary>
    public int FrameStep { get; init; } = 1;

    public NetworkScores Scores { get; init; } = NetworkScores.Posteriors;

    public void Run(RunContext context)
    {
        AuxiliaryNetwork network = NetworkFile.Read(Network, context.Io);
        var corpus = FeatureCorpus.Open(Features, alignments: null, Utt2Spk, context.Io);
        using var writer = TableWriter.Create(Output, context.Io);
        NetworkRunner runner =
            NetworkRunner.PrepareIfNeeded(network, corpus, FrameStep, context) with { Scores = Scores };
        var forecast = new OutputForecast(corpus.Tables[0], Output, context.Io);

        int utterances = 0;
        long frames = 0;
        using (ProgressScope progress = context.StartProgress("Utterances"))
        {
            foreach (NetworkOutput output in runner.Outputs(corpus, context))
            {
                forecast.Add(output.Values.Length);
                writer.WriteMatrix(output.Key, output.Values, output.FrameCount, output.Classes);
                utterances++;
                frames += output.FrameCount;
                progress.Advance();
            }
        }

        if (utterances == 0)
            throw new KlTreeException($"{Features}: expected features, found none; check the step that writes them");
        writer.Commit();
        string values = Scores == NetworkScores.Likelihoods ? "log-likelihoods" : "log-posteriors";
        context.Info($"Wrote {utterances} utterances ({frames} frames) of {runner.Classes} {values}.");
    }
}
