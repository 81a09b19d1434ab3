using System.Collections.Concurrent;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>A network, ready to be run on one corpus.</summary>
/// <param name="Network">The network.</param>
/// <param name="Speakers">The sums that its input is normalised by.</param>
/// <param name="FrameStep">It is run on one frame in so many.</param>
internal sealed record NetworkRunner(AuxiliaryNetwork Network, SpeakerMoments Speakers, int FrameStep)
{
    /// <summary>Utterances that are read ahead for each thread, so that long and short ones even out.</summary>
    private const int BatchForThread = 8;

    public NetworkScores Scores { get; init; } = NetworkScores.Posteriors;

    /// <summary>The values that it gives for a frame.</summary>
    public int Classes => Network.Outputs.Classes;

    /// <exception cref="KlTreeException">A stride is given, which the network has no use for.</exception>
    public static void RefuseStride(RowMatching matching, string features)
    {
        if (matching.Stride > 1)
        {
            throw new KlTreeException(
                $"{features}: the auxiliary network takes features at the rate of the alignments or above, and finds "
                + $"that rate itself; drop {Setting.Stride.Name}, which is for a table of posteriors");
        }
    }

    /// <summary>Reads all features once, to check them against the network and to find the speakers' means.</summary>
    public static NetworkRunner Prepare(AuxiliaryNetwork network, FeatureCorpus corpus, int step, RunContext context)
    {
        WarnIfSpeakersAreLost(network, corpus, context);
        var features = FeatureSurvey.Of(corpus, network.FrontEnd, context);
        return new NetworkRunner(network, network.FrontEnd.IsBySpeaker ? features.Speakers : SpeakerMoments.None, step);
    }

    /// <summary>The same, but where no speakers are needed it reads nothing ahead, and so takes streams too.</summary>
    public static NetworkRunner PrepareIfNeeded(
        AuxiliaryNetwork network, FeatureCorpus corpus, int step, RunContext context)
    {
        if (network.FrontEnd.IsBySpeaker && corpus.Speakers.AreShared)
            return Prepare(network, corpus, step, context);

        WarnIfSpeakersAreLost(network, corpus, context);
        return new NetworkRunner(network, SpeakerMoments.None, step);
    }

    public NetworkEvaluator CreateEvaluator() => new(Network, FrameStep, Scores);

    public int OutputFrames(int frames) => NetworkEvaluator.OutputFrames(frames, FrameStep);

    /// <summary>The scores of each utterance, in order. They are computed a few ahead, on all threads.</summary>
    public IEnumerable<NetworkOutput> Outputs(FeatureCorpus corpus, RunContext context)
    {
        ConcurrentBag<NetworkEvaluator> idle = [];
        var total = new FeatureMoments(Network.FrontEnd.Dimension);
        foreach (Utterance[] batch in Read(corpus, context.Io).Chunk(BatchForThread * context.Threads))
        {
            var outputs = new NetworkOutput[batch.Length];
            var moments = new FeatureMoments?[batch.Length];
            Workers.For(batch.Length, context.Parallel, i =>
            {
                NetworkEvaluator evaluator = idle.TryTake(out NetworkEvaluator? free) ? free : CreateEvaluator();
                (outputs[i], moments[i]) = ErrorContext.At(batch[i].Place, () => Compute(batch[i], evaluator));
                idle.Add(evaluator);
            });

            foreach ((int i, NetworkOutput output) in outputs.Index())
            {
                if (moments[i] is { } utterance)
                    total.Add(utterance);
                yield return output;
            }
        }

        ErrorContext.At(corpus.Name, () => Network.FrontEnd.RequireLike(total));
    }

    private static void WarnIfSpeakersAreLost(AuxiliaryNetwork network, FeatureCorpus corpus, RunContext context)
    {
        if (network.FrontEnd.IsBySpeaker && corpus.Speakers.Source is null)
        {
            context.Warn(
                $"{corpus.Name}: the network was trained on features less their speaker's mean, but no speakers are "
                + $"known here, so each utterance goes by its own; give {Setting.Utt2Spk.Name}");
        }
    }

    private static IEnumerable<Utterance> Read(FeatureCorpus corpus, IoOptions io)
    {
        var matrix = new MatrixRecord();
        foreach (FrameTable table in corpus.Tables)
        {
            using TableReader reader = table.Open(io);
            while (reader.TryRead(matrix, out string? key))
                yield return new Utterance(key, reader.PlaceOf(key), new(matrix.ToArray(), matrix.Columns));
        }
    }

    private (NetworkOutput Output, FeatureMoments? Moments) Compute(Utterance utterance, NetworkEvaluator evaluator)
    {
        (string key, string place, UtteranceFrames frames) = utterance;
        float[] values = [];
        evaluator.Compute(frames, Speakers.Of(key), ref values);
        return values is []
            ? (new NetworkOutput(key, place, PosteriorForm.LogPosteriors, [], 0), null)
            : (new NetworkOutput(key, place, PosteriorForm.LogPosteriors, values, Classes),
                FeatureMoments.OfUtterance(frames.Values.Span, frames.Dimension));
    }

    private sealed record Utterance(string Key, string Place, UtteranceFrames Frames);
}
