using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Pipeline;

/// <summary>What <see cref="StateTying.Tie"/> has made. The output directory holds the same, and more.</summary>
public sealed class TieResult
{
    internal TieResult(DecisionTree tree, TransitionModel model, double gainPerFrame, IReadOnlyList<string> warnings)
    {
        Tree = tree;
        Model = model;
        GainPerFrame = gainPerFrame;
        Warnings = warnings;
    }

    /// <summary>The tree.</summary>
    public DecisionTree Tree { get; }

    /// <summary>The transition model of the new alignments.</summary>
    public TransitionModel Model { get; }

    /// <summary>What the tree gains over one of the roots alone, by its criterion, for each frame.</summary>
    public double GainPerFrame { get; }

    /// <summary>The warnings of the run, such as of skipped utterances or of posteriors that fit badly.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
