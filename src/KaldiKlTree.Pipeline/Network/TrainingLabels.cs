using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>The alignments that a network learns from, as labels.</summary>
/// <param name="Alignments">The alignment directory.</param>
/// <param name="Labeller">Reads labels from them.</param>
/// <param name="FrameStep">Frames of features for each frame of the alignments.</param>
internal sealed record TrainingLabels(AlignmentDirectory Alignments, FrameLabeller Labeller, int FrameStep)
{
    /// <summary>The share of the frames that is held out, and the most that a large speaker may raise it to.</summary>
    private const double HeldOutShare = 0.05, MaxHeldOutShare = 0.15;

    private const int MaxHeldOutFrames = 30_000, MinSpeakersToHoldOut = 10;

    public static TrainingLabels Of(LangDirectory lang, AlignmentDirectory alignments, int frameStep, int[]? phoneMap)
    {
        List<int[]> sets = lang.ReadSets();
        int[] silences = lang.ReadSilences();
        FrameLabeller labeller = ErrorContext.At(
            lang.PathOf(LangDirectory.SetsFile),
            () => new FrameLabeller(alignments.Model, sets, silences, lang.Phones, phoneMap));
        return new TrainingLabels(alignments, labeller, frameStep);
    }

    /// <summary>Chooses the frames to train on and those to test on, in two passes over the alignments.</summary>
    /// <exception cref="KlTreeException">Too few utterances have both features and an alignment.</exception>
    public FrameSelection Select(FeatureCorpus corpus, FeatureSurvey features, NetworkOptions options, IoOptions io)
    {
        long[] framesOfState = new long[Labeller.OutputsFor(options.Targets).Classes];
        Dictionary<string, int> framesOfUtterance = [];
        UtteranceCounts counts = ForEachUsable(features, options, io, (key, labels) =>
        {
            framesOfUtterance[key] = FrameLabeller.CountUsed(labels);
            foreach (int label in labels)
            {
                if (label != FrameLabeller.Unused)
                    framesOfState[label]++;
            }
        });
        if (counts.Used == 0)
            counts.Check(corpus.Name, io.Warn);

        // Speed-perturbed copies count as their original, so that none is tested on what it was trained on.
        string PersonOf(string key) => Speakers.Original(corpus.Speakers.Of(key));
        Dictionary<string, long> framesOfPerson = TotalsBy(framesOfUtterance, PersonOf);
        bool bySpeaker = corpus.Speakers.AreShared && framesOfPerson.Count >= MinSpeakersToHoldOut;
        Func<string, string> groupOf = bySpeaker ? PersonOf : Speakers.Original;
        HashSet<string> heldOutGroups = HoldOut(TotalsBy(framesOfUtterance, groupOf), options.Seed);

        var training = new FrameSampler(options.MaxFrames, options.Seed, framesOfState);
        var heldOut = new FrameSampler(MaxHeldOutFrames, options.Seed, framesOfState);
        ForEachUsable(features, options, io, (key, labels) =>
        {
            FrameSampler sampler = heldOutGroups.Contains(groupOf(key)) ? heldOut : training;
            sampler.Add(key, labels, framesOfPerson.GetValueOrDefault(PersonOf(key)));
        });

        var selection =
            new FrameSelection(training.ToChunks(), heldOut.ToChunks(), bySpeaker, framesOfState.Sum(), counts);
        return selection is { Training: [_, ..], HeldOut: [_, ..] }
            ? selection
            : throw new KlTreeException(
                $"{corpus.Name}: only one utterance has features and an alignment, but a network needs some to train "
                + "on and some to be tested on; give more, or cut it into segments");
    }

    private static Dictionary<string, long> TotalsBy(Dictionary<string, int> frames, Func<string, string> groupOf) =>
        frames.Where(entry => entry.Value > 0)
            .AggregateBy(entry => groupOf(entry.Key), 0L, (sum, entry) => sum + entry.Value).ToDictionary();

    /// <summary>Takes groups in a seeded order until they have enough frames; at least the smallest one.</summary>
    private static HashSet<string> HoldOut(Dictionary<string, long> framesOfGroup, int seed)
    {
        long total = framesOfGroup.Values.Sum(), taken = 0;
        KeyValuePair<string, long>[] shuffled =
            [.. framesOfGroup.OrderBy(group => SplitMix.For(seed, $"held out {group.Key}").Next())];
        HashSet<string> chosen = [];
        foreach ((string group, long frames) in shuffled)
        {
            if (taken < HeldOutShare * total && taken + frames <= MaxHeldOutShare * total)
            {
                chosen.Add(group);
                taken += frames;
            }
        }

        return chosen.Count > 0 || shuffled is [] ? chosen : [shuffled.MinBy(group => group.Value).Key];
    }

    /// <summary>
    /// Hands on the key and the labels of each utterance whose features and alignment agree in length.
    /// </summary>
    private UtteranceCounts ForEachUsable(
        FeatureSurvey features, NetworkOptions options, IoOptions io, Action<string, int[]> take)
    {
        var counts = new UtteranceCounts { Matching = new() { Tolerance = options.LengthTolerance } };
        HashSet<string> aligned = [];
        var alignment = new IntegerVectorRecord();
        foreach (int job in Alignments.Jobs)
        {
            using var table = TableReader.Open(Alignments.TableOf(job), io);
            while (table.TryRead(alignment, out string? key))
            {
                counts.AlignedKey ??= key;
                if (!aligned.Add(key))
                    throw new KlTreeException($"{table.PlaceOf(key)}: it is aligned twice; remove one");
                if (!features.Lengths.TryGetValue(key, out int frames))
                    continue;

                int rows = NetworkEvaluator.OutputFrames(frames, FrameStep);
                if (!counts.Admit(key, rows, features.Total.Sums.Length, alignment.Values.Length))
                    continue;

                int[] labels =
                    ErrorContext.At(table.PlaceOf(key), () => Labeller.LabelsOf(alignment.Values, options));
                int length = Math.Min(rows, alignment.Values.Length);
                take(key, labels[..length]);
                counts.Used++;
                counts.Frames += length;
            }
        }

        foreach ((string key, int frames) in features.Lengths.Where(entry => !aligned.Contains(entry.Key)))
            counts.Missing = counts.Missing.With(new(key, frames, 0));
        return counts;
    }
}

/// <summary>The frames that were chosen for a network.</summary>
/// <param name="Training">Those to train on.</param>
/// <param name="HeldOut">Those to test on.</param>
/// <param name="IsHeldOutBySpeaker">Whether whole speakers are held out, and not utterances.</param>
/// <param name="AvailableFrames">The frames that both were chosen from.</param>
/// <param name="Counts">What became of the utterances.</param>
internal sealed record FrameSelection(
    Chunk[] Training, Chunk[] HeldOut, bool IsHeldOutBySpeaker, long AvailableFrames, UtteranceCounts Counts);
