using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline.Alignments;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Pipeline.TimedPhones;

/// <summary>
/// Places the states within phones whose boundaries are known. A network is trained on the alignments as they are, and
/// a KL-HMM over its posteriors then moves the state boundaries by Viterbi training.
/// </summary>
/// <param name="Lang">The phones.</param>
/// <param name="Hmms">The model of the alignments.</param>
/// <param name="Features">A data directory or an rspecifier.</param>
/// <param name="Options">The network.</param>
internal sealed record StateRealigner(LangDirectory Lang, TiedHmms Hmms, string Features, NetworkOptions Options)
{
    /// <summary>Each round runs the network again, and moves fewer frames than the one before.</summary>
    private const int SearchRounds = 3;

    /// <param name="alignments">Each as long as its features.</param>
    /// <param name="speakers">The speaker of each utterance, if known.</param>
    /// <param name="workFolder">Where a temporary folder may be made.</param>
    /// <param name="figures">Receives rows for the summary.</param>
    /// <param name="context">The caller.</param>
    /// <returns>The new alignments, in the same order.</returns>
    public IEnumerable<(string Key, int[] Alignment)> Realign(
        IEnumerable<(string Key, int[] Alignment)> alignments,
        IReadOnlyDictionary<string, string>? speakers,
        string workFolder,
        List<(string Name, string Value)> figures,
        RunContext context)
    {
        context.Info("Training a network on phones that are divided evenly among their states, to realign the states.");
        (NetworkTraining training, FeatureCorpus corpus) = Train(alignments, speakers, workFolder, context);
        var current = new OrderedDictionary<string, TrainedAlignment>(
            alignments.Select(old => KeyValuePair.Create(old.Key, new TrainedAlignment(old.Alignment))));
        Search(new NetworkRunner(training.Network, training.Speakers, FrameStep: 1), corpus, current, context);

        long moved = alignments.Sum(old => CountMoved(old.Alignment, current[old.Key].Ids));
        double share = 100.0 * moved / training.Counts.Frames;
        figures.AddRange(training.Summary.ToRows());
        figures.Add(("Realigned", $"{share:F1}% of the frames moved to another state of their phone"));
        return current.Select(entry => (entry.Key, entry.Value.Ids));
    }

    private (NetworkTraining Training, FeatureCorpus Corpus) Train(
        IEnumerable<(string Key, int[] Alignment)> alignments,
        IReadOnlyDictionary<string, string>? speakers,
        string workFolder,
        RunContext context)
    {
        // Training reads an alignment directory. The scratch folder appears with its first file, so one is written.
        OutputFolder.Create(workFolder);
        using var scratch = new ScratchFolder(workFolder);
        string path = Path.GetDirectoryName(scratch.Write(_ => { }))!;
        MonophoneFolders.WriteAlignments(path, Lang.Phones, Hmms, alignments, speakers);

        var directory = new AlignmentDirectory(path, context.Io);
        var corpus = FeatureCorpus.Open(Features, directory, utt2Spk: null, context.Io);
        var labels = TrainingLabels.Of(Lang, directory, frameStep: 1, phoneMap: null);
        return (NetworkTraining.Run(corpus, labels, Options, context), corpus);
    }

    private void Search(
        NetworkRunner network,
        FeatureCorpus corpus,
        OrderedDictionary<string, TrainedAlignment> alignments,
        RunContext context)
    {
        using ProgressScope progress =
            context.StartProgress("Realigning, utterances", (SearchRounds + 1L) * alignments.Count);
        var options = new KlHmmOptions { Iterations = SearchRounds, MaxShift = 0, Threads = context.Threads };
        foreach (KlHmmIteration round in new KlHmmTrainer(Hmms, options).Train(Examples()))
            context.Debug($"round {round.Number}: cost {round.CostPerFrame:F4}, {round.MovedFrames} frames moved");

        // The posteriors are computed again in each round, since those of a large corpus would not fit in memory.
        IEnumerable<TrainingExample> Examples()
        {
            foreach (NetworkOutput output in network.Outputs(corpus, context.WithWarnings(context.Warn, _ => { })))
            {
                if (!alignments.TryGetValue(output.Key, out TrainedAlignment? alignment))
                    continue;
                progress.Advance();
                yield return new TrainingExample(output, alignment);
            }
        }
    }

    private long CountMoved(int[] before, int[] after) =>
        before.Zip(after).Count(ids => Hmms.Model[ids.First].HmmState != Hmms.Model[ids.Second].HmmState);
}
