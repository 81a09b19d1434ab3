namespace KaldiKlTree.Core.Network;

/// <summary>What a network is asked to give for a frame. All values are natural logarithms.</summary>
internal enum NetworkScores
{
    /// <summary>The posteriors of the states.</summary>
    States,

    /// <summary>The posteriors of every softmax, scaled alike so that together they sum to 1.</summary>
    All,

    /// <summary>The posteriors of the states divided by their priors, which a decoder takes as likelihoods.</summary>
    Likelihoods,
}
