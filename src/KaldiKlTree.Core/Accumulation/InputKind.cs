namespace KaldiKlTree.Core.Accumulation;

/// <summary>What the frames of a table hold.</summary>
internal enum InputKind
{
    Features,
    Posteriors,
    LogPosteriors,

    /// <summary>Log-posteriors plus a constant that may change from frame to frame.</summary>
    Logits,

    /// <summary>For each frame, some classes and their weights.</summary>
    SparsePosteriors,
}
