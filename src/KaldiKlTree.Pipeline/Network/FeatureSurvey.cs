using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>What one pass over all features finds. It also checks them, before any long work begins.</summary>
/// <param name="Lengths">The frames of each utterance that has any.</param>
/// <param name="Total">The sums of all.</param>
/// <param name="Speakers">The sums of each speaker.</param>
internal sealed record FeatureSurvey(Dictionary<string, int> Lengths, FeatureMoments Total, SpeakerMoments Speakers)
{
    /// <param name="corpus">The features.</param>
    /// <param name="frontEnd">If a network is to take them, its front end, which they must fit.</param>
    /// <param name="context">The caller.</param>
    public static FeatureSurvey Of(FeatureCorpus corpus, FrontEnd? frontEnd, RunContext context)
    {
        corpus.RequireRereadable();
        Dictionary<string, int> lengths = [];
        var speakers = new SpeakerMoments(corpus.Speakers);
        FeatureMoments? total = null;
        using (ProgressScope progress = context.StartProgress("Reading features, utterances"))
        {
            corpus.ForEach(_ => true, (_, frames) => Measure(frames, frontEnd), Add, context.Io, context.Threads);

            void Add(string key, FeatureMoments utterance)
            {
                total ??= new FeatureMoments(utterance.Sums.Length);
                FrameErrors.RequireSameDimension(total.Sums.Length, utterance.Sums.Length);
                if (!lengths.TryAdd(key, (int)utterance.Frames))
                    throw new KlTreeException("this key has had features already; remove one of the entries");
                total.Add(utterance);
                speakers.Add(key, utterance);
                progress.Advance();
            }
        }

        if (total is null)
            throw new KlTreeException($"{corpus.Name}: expected features, found none; check the step that writes them");
        ErrorContext.At(corpus.Name, () => frontEnd?.RequireLike(total));
        CheckSpeakers(corpus.Speakers, [.. lengths.Keys], context.Warn);
        return new FeatureSurvey(lengths, total, speakers);
    }

    private static FeatureMoments Measure(UtteranceFrames frames, FrontEnd? frontEnd)
    {
        frontEnd?.RequireDimension(frames.Dimension);
        FrontEnd.RequireFinite(frames);
        return FeatureMoments.OfUtterance(frames.Values.Span, frames.Dimension);
    }

    private static void CheckSpeakers(Speakers speakers, string[] keys, Action<string> warn)
    {
        string[] unlisted = [.. keys.Where(key => !speakers.OfUtterance.ContainsKey(key))];
        if (speakers.Source is null || unlisted is [])
            return;

        string problem = $"{speakers.Source} lacks {unlisted.Length} of the {keys.Length} utterances, such as "
            + $"'{ByteText.Printable(unlisted[0], 200)}'";
        if (unlisted.Length == keys.Length)
            throw new KlTreeException($"{problem}; give the utt2spk of these features");
        warn($"{problem}; each of them is normalised by its own mean");
    }
}
