namespace KaldiKlTree.Core.Accumulation;

/// <summary>What the frames of a table hold.</summary>
public enum InputKind
{
    /// <summary>Acoustic features, such as MFCCs.</summary>
    Features,

    /// <summary>A probability for each class.</summary>
    Posteriors,

    /// <summary>The natural logarithms of posteriors.</summary>
    LogPosteriors,

    /// <summary>Log-posteriors plus a constant that may change from frame to frame.</summary>
    Logits,

    /// <summary>For each frame, some classes and their weights.</summary>
    SparsePosteriors,
}
