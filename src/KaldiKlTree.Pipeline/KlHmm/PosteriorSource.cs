using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Network;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.KlHmm;

/// <summary>Where a KL-HMM gets its posteriors: from a table of them, or from features through a network.</summary>
/// <param name="Frames">A data directory or an rspecifier.</param>
internal sealed record PosteriorSource(string Frames)
{
    /// <summary>The form of a table of posteriors; null to judge it by the values.</summary>
    public PosteriorForm? Form { get; init; }

    /// <summary>The network's file. A data directory needs none if the model's directory has one.</summary>
    public string? Network { get; init; }

    public string? Utt2Spk { get; init; }

    /// <summary>If given, the frames are features, and the classes are its Gaussians.</summary>
    public Codebook? Codebook { get; init; }

    /// <summary>The number of classes of sparse posteriors; by default, one more than the largest.</summary>
    public int? Classes { get; init; }

    public RowMatching Matching { get; init; } = new();

    /// <summary>Prepares the posteriors for training on some alignments, at their frame rate.</summary>
    public OpenPosteriors OpenFor(AlignmentDirectory alignments, RunContext context) =>
        Open(alignments.Root, alignments, corpus => AlignmentRate.StepOf(alignments, corpus, context.Io), context);

    /// <summary>Prepares them for scoring by a model, at the frame rate that its directory states.</summary>
    public OpenPosteriors OpenFor(string modelDirectory, RunContext context) =>
        Open(modelDirectory, null, _ => AlignmentDirectory.FrameStepOf(modelDirectory, context.Io), context);

    private OpenPosteriors Open(
        string modelDirectory, AlignmentDirectory? alignments, Func<FeatureCorpus, int> stepOf, RunContext context)
    {
        var table = FrameTable.Of(Frames);
        if (Network is null && (table.Data is null || Form is not null || Codebook is not null))
            return OpenTables(alignments is null ? [table] : table.ForJobs(alignments.JobCount), context.Io);

        NetworkRunner.RefuseStride(Matching, Frames);
        AuxiliaryNetwork network = NetworkFile.Read(Network ?? NetworkIn(modelDirectory), context.Io);
        var corpus = FeatureCorpus.Open(Frames, alignments, Utt2Spk, context.Io);
        var runner = NetworkRunner.PrepareIfNeeded(network, corpus, stepOf(corpus), context);
        return new OpenPosteriors(runner.Outputs(corpus, context), () => $"a network of {network.Shape}", runner);
    }

    private OpenPosteriors OpenTables(FrameTable[] tables, IoOptions io)
    {
        if (Codebook is not null)
        {
            return new OpenPosteriors(
                tables.SelectMany(new CodebookOutputReader(io, Codebook).Read),
                () => $"features through a codebook of {Codebook.Count} Gaussians");
        }

        if (Form == PosteriorForm.SparsePosteriors)
        {
            int classes = Classes ?? SparseOutputReader.CountClasses(tables, io);
            return new OpenPosteriors(
                tables.SelectMany(new SparseOutputReader(io, classes).Read),
                () => $"sparse-posteriors over {classes} classes");
        }

        var reader = new NetworkOutputReader(io, Form);
        return new OpenPosteriors(tables.SelectMany(reader.Read), reader.Describe);
    }

    private string NetworkIn(string directory)
    {
        string path = Path.Join(directory, NetworkFile.Name);
        return File.Exists(PhysicalPath.ForOpening(path))
            ? path
            : throw new KlTreeException(
                $"{Frames}: features need a network, but there is no {path}; give {Setting.Network.Name}, which tie "
                + "and aux-train write");
    }
}

/// <summary>Posteriors that are ready to be read.</summary>
/// <param name="Outputs">Each enumeration reads or computes them again.</param>
/// <param name="Describe">Says what they are, once some have been read.</param>
/// <param name="Runner">The network that computes them, if one does.</param>
internal sealed record OpenPosteriors(
    IEnumerable<NetworkOutput> Outputs, Func<string> Describe, NetworkRunner? Runner = null);
