using KaldiKlTree.Core.Fit;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Accumulation;

/// <summary>What a pass sums.</summary>
/// <param name="Model">The model of the alignments.</param>
/// <param name="Frames">The features or posteriors.</param>
/// <param name="Alignments">The rspecifier of the alignments.</param>
internal sealed record AccumulationInput(TransitionModel Model, FrameTable Frames, string Alignments)
{
    /// <summary>If set, the frames are features, and this network's log-posteriors are summed.</summary>
    public NetworkRunner? Network { get; init; }

    /// <summary>If set, it is offered each utterance that is used.</summary>
    public FitSampler? Sampler { get; init; }

    /// <summary>Whether the tables come in Kaldi's order, which takes moving all their rows.</summary>
    public bool SortsContexts { get; init; } = true;
}
