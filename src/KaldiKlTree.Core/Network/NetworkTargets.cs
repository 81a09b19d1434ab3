namespace KaldiKlTree.Core.Network;

/// <summary>What a network learns to say of a frame.</summary>
internal enum NetworkTargets
{
    /// <summary>Its monophone state.</summary>
    States,

    /// <summary>Its monophone state, the phone before and the phone after, each by a softmax of its own.</summary>
    Neighbours,

    /// <summary>Its pdf in the model of the alignments, as the network of a hybrid recogniser does.</summary>
    Pdfs,
}
