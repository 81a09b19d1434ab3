namespace KaldiKlTree.Core.Network;

/// <summary>What a network learns to say of a frame.</summary>
internal enum NetworkTargets
{
    /// <summary>Its monophone state.</summary>
    States,

    /// <summary>Its pdf in the model of the alignments, as the network of a hybrid recogniser does.</summary>
    Pdfs,
}
