namespace KaldiKlTree.Core.Network;

/// <summary>What a network is asked to give for a frame. All values are natural logarithms.</summary>
internal enum NetworkScores
{
    /// <summary>The posterior of each class.</summary>
    Posteriors,

    /// <summary>The posteriors divided by the classes' priors, which a decoder takes as likelihoods.</summary>
    Likelihoods,
}
