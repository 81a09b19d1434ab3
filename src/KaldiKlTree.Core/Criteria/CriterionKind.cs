namespace KaldiKlTree.Core.Criteria;

/// <summary>How a split is scored. Below, z is a frame's posteriors and y the distribution of its state.</summary>
public enum CriterionKind
{
    /// <summary>The likelihood of features under one diagonal Gaussian, with Kaldi's arithmetic.</summary>
    Gaussian,

    /// <summary>The sum over frames of KL(y‖z).</summary>
    Kl,

    /// <summary>The sum over frames of KL(z‖y).</summary>
    ReverseKl,

    /// <summary>The mean of <see cref="Kl"/> and <see cref="ReverseKl"/>.</summary>
    SymmetricKl,

    /// <summary>The entropy of mixture weights over a codebook, times the frames.</summary>
    Entropy,

    /// <summary>How little the two children's mixtures over a codebook overlap.</summary>
    Overlap,

    /// <summary>
    /// The likelihood of features under one Gaussian with a full covariance, which is shrunk towards its diagonal. It
    /// needs a file of full-covariance statistics, which <c>kltree acc-tree-stats</c> can write.
    /// </summary>
    FullGaussian,
}
