using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.KlHmm;
using KaldiKlTree.Formats.Network;
using KaldiKlTree.Pipeline.Alignments;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tie.Stages;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.KlHmm;

/// <summary>
/// What <c>klhmm-train</c> does. Its output is the alignment directory that it started from, realigned.
/// </summary>
/// <param name="Lang">The lang directory.</param>
/// <param name="Alignments">The alignment directory.</param>
/// <param name="Posteriors">The frames. In an rspecifier, <c>JOB</c> stands for each job.</param>
/// <param name="Output">The directory to write.</param>
internal sealed record KlHmmTrainJob(string Lang, string Alignments, PosteriorSource Posteriors, string Output)
{
    public KlHmmOptions Options { get; init; } = new();

    /// <summary>The most memory to keep the posteriors in between rounds.</summary>
    public required long CacheBytes { get; init; }

    public bool Binary { get; init; } = true;

    /// <returns>The figures of the model.</returns>
    public (string Name, string Value)[] Run(RunContext context)
    {
        var lang = new LangDirectory(Lang, context.Io, Alignments);
        var source = new AlignmentDirectory(Alignments, context.Io);
        source.CheckPhones(lang);
        source.CheckJobs();
        DecisionTree tree = source.ReadTree();
        TiedHmms hmms = ErrorContext.At(source.Root, () => new TiedHmms(source.Model, tree));
        RefuseOtherModel(source);

        OpenPosteriors posteriors = Posteriors.OpenFor(source, context);
        var data = new TrainingData(posteriors.Outputs, Posteriors.Frames, CacheBytes, context.Io)
        {
            Matching = Posteriors.Matching,
        };
        foreach (int job in source.Jobs)
            data.AddJob(source.TableOf(job), hmms);

        OutputFolder.Create(Output);
        KlHmmIteration last = Train(hmms, data, context);
        Write(lang, source, data, last.Model, posteriors.Runner);

        string cost = CriterionInfo.Of((CriterionKind)last.Model.Cost).Name;
        return
        [
            ("Input", posteriors.Describe()),
            ("Utterances", data.Counts!.ToString()),
            ("States", $"{last.Model.PdfCount}, of which {last.Model.Frames.Count(0)} have no frames and back off"),
            ("Cost for each frame", $"{last.CostPerFrame:F6} ({cost})"),
        ];
    }

    /// <summary>The source's model is copied to the output, where it may replace only an earlier such copy.</summary>
    private void RefuseOtherModel(AlignmentDirectory source)
    {
        string target = PhysicalPath.ForOpening(Path.Join(Output, AlignmentDirectory.ModelFile));
        if (!File.Exists(target) || File.Exists(PhysicalPath.ForOpening(Path.Join(Output, KlHmmFile.Name))))
            return;
        if (Fingerprint.OfFile(target) != Fingerprint.OfFile(source.PathOf(AlignmentDirectory.ModelFile)))
            AlignmentOutput.RefuseTrainedModel(Output);
    }

    private KlHmmIteration Train(TiedHmms hmms, TrainingData data, RunContext context)
    {
        var trainer = new KlHmmTrainer(hmms, Options with { Threads = context.Threads });
        using ProgressScope progress = context.StartProgress("Passes", Options.Iterations + 1);
        KlHmmIteration? last = null;
        foreach (KlHmmIteration iteration in trainer.Train(data.Examples()))
        {
            last = iteration;
            context.Info(
                $"Iteration {last.Number}: cost {last.CostPerFrame:F6} a frame, {last.MovedFrames} frames moved.");
            progress.Advance();
        }

        return last!;
    }

    private void Write(
        LangDirectory lang, AlignmentDirectory source, TrainingData data, KlHmmModel model, NetworkRunner? network)
    {
        using var folder = new OutputFolder(Output);
        foreach (string outdated in AlignmentDirectory.ReplaceableFilesIn(Output))
            folder.Remove(outdated);
        foreach (int job in source.Jobs)
            folder.Write(AlignmentDirectory.ArchiveName(job), stream => data.WriteJob(job - 1, stream), gzip: true);

        folder.WriteText(AlignmentDirectory.JobCountFile, text => text.WriteLine(source.JobCount));
        string[] unchanged = [AlignmentDirectory.TreeFile, AlignmentDirectory.ModelFile];
        foreach (string name in unchanged.Concat(source.FeatureSettings))
            folder.Write(name, Files.AsCopyOf(source.PathOf(name)));
        folder.Write(LangDirectory.PhonesFile, Files.AsCopyOf(lang.PathOf(LangDirectory.PhonesFile)));
        if (network is not null)
        {
            // Scoring finds both beside the model.
            folder.Write(NetworkFile.Name, stream => NetworkFile.Write(stream, network.Network));
            if (network.FrameStep != source.ReadNumber(AlignmentDirectory.SubsamplingFile, absent: 1))
                folder.WriteText(AlignmentDirectory.SubsamplingFile, text => text.WriteLine(network.FrameStep));
        }
        else if (File.Exists(folder.PathOf(KlHmmFile.Name)) && !File.Exists(folder.PathOf(FinishStage.LeavesFile)))
        {
            // It is the copy that went with the model that is being replaced.
            folder.Remove(NetworkFile.Name);
        }

        folder.WriteMarker(KlHmmFile.Name, stream => KlHmmFile.Write(stream, model, Binary));
        folder.Commit();
    }
}
