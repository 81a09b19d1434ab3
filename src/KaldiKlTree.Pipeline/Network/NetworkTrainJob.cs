using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Network;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>What <c>aux-train</c> does: the network that <c>tie</c> would train, alone.</summary>
/// <param name="Lang">The lang directory.</param>
/// <param name="Alignments">The alignment directory.</param>
/// <param name="Features">A data directory, or an rspecifier in which <c>JOB</c> stands for each job.</param>
/// <param name="Destination">The extended name to write the network to.</param>
internal sealed record NetworkTrainJob(string Lang, string Alignments, string Features, string Destination)
{
    public NetworkOptions Options { get; init; } = new();

    /// <summary>By default, that of the data directory or else of the alignment directory, if either has one.</summary>
    public string? Utt2Spk { get; init; }

    public bool Binary { get; init; } = true;

    /// <returns>The figures of the training.</returns>
    public (string Name, string Value)[] Run(RunContext context)
    {
        var lang = new LangDirectory(Lang, context.Io, Alignments);
        var alignments = new AlignmentDirectory(Alignments, context.Io);
        alignments.CheckJobs();
        alignments.CheckPhones(lang);
        var corpus = FeatureCorpus.Open(Features, alignments, Utt2Spk, context.Io);
        int step = AlignmentRate.StepOf(alignments, corpus, context.Io);
        var labels = TrainingLabels.Of(lang, alignments, step, phoneMap: null);

        // Opened first, so that a place that cannot be written is found before the work.
        using var output = Output.Create(Destination, context.Io);
        var training = NetworkTraining.Run(corpus, labels, Options, context);
        training.Counts.Check(Features, context.Warn);
        NetworkFile.Write(output, training.Network, Binary);
        output.Commit();
        return [("Utterances", $"{training.Counts}"), .. training.Summary.ToRows()];
    }
}
