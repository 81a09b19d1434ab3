using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>The features that a run takes through an auxiliary network, and the frame rates around it.</summary>
internal sealed class NetworkInput
{
    private NetworkInput(TieSettings settings, FeatureCorpus corpus, AlignmentDirectory alignments, IoOptions io)
    {
        Corpus = corpus;
        AlignmentStep = AlignmentRate.StepOf(alignments, corpus, io);
        OutputStep = settings.SubsamplingFactor ?? AlignmentStep;
        if (OutputStep % AlignmentStep != 0)
        {
            throw new KlTreeException(
                $"{alignments.Root} has one frame for every {AlignmentStep} of {corpus.Name}, so "
                + $"{Setting.SubsamplingFactor.Name} must be a multiple of that; give "
                + $"{Setting.SubsamplingFactor.Is(AlignmentStep)}, or alignments at the full rate");
        }
    }

    public FeatureCorpus Corpus { get; }

    /// <summary>Frames of features for each frame of the given alignments.</summary>
    public int AlignmentStep { get; }

    /// <summary>Frames of features for each frame of the new system.</summary>
    public int OutputStep { get; }

    /// <summary>
    /// A data directory goes through a network, unless the settings say what else its frames are for.
    /// </summary>
    public static bool IsWanted(TieSettings settings, FrameSource frames) =>
        settings.TrainsNetwork || settings.Network is not null
        || (frames.Data is not null && settings.Accumulation.Input is null);

    public static NetworkInput Of(
        TieSettings settings, FrameSource frames, Speakers speakers, AlignmentDirectory alignments, IoOptions io)
    {
        if (frames.StatisticsFile is { } file)
            throw new KlTreeException($"{file}: a network takes features, not statistics; give a data directory");

        NetworkRunner.RefuseStride(settings.Accumulation.Matching, settings.Frames);
        alignments.CheckJobs();
        return new NetworkInput(settings, new FeatureCorpus(settings.Frames, frames.Tables, speakers), alignments, io);
    }
}
