namespace KaldiKlTree.Core.Statistics;

/// <summary>What was summed over the frames of a context.</summary>
internal enum StatisticsKind
{
    /// <summary>Features x: the first moment is Σ x and the second Σ x². Kaldi's own statistics.</summary>
    Gaussian,

    /// <summary>Posteriors z: the first moment is L = Σ log z and the second P = Σ z.</summary>
    Posterior,

    /// <summary>The posteriors z of a codebook's Gaussians: only the second moment, P = Σ z.</summary>
    Codebook,

    /// <summary>
    /// Features x: the first moment is Σ x and the second the lower triangle of Σ x xᵀ. Its diagonal comes first, so a
    /// row starts like one of <see cref="Gaussian"/>. The rest follows row by row: x₁x₀, x₂x₀, x₂x₁ and so on.
    /// </summary>
    FullGaussian,
}

/// <summary>The sums that a row holds. A criterion that needs only one lets a reader skip the other.</summary>
[Flags]
internal enum Moments
{
    None = 0,
    First = 1,
    Second = 2,
    Both = First | Second,
}

/// <summary>
/// The meaning of a row of sums: <c>[first moment…][second moment…][frame count]</c>, less any moment not held.
/// Rows add up element by element.
/// </summary>
internal sealed record StatisticsLayout(StatisticsKind Kind, int Dimension, Moments Moments = Moments.Both)
{
    /// <summary>The least posterior that enters a logarithm, which keeps KL divergence finite.</summary>
    public const double PosteriorFloor = 1e-20;

    /// <summary>The least variance of a Gaussian.</summary>
    public double VarianceFloor { get; init; }

    /// <summary>
    /// Whether a context stores only its non-zero sums. So that a floored posterior adds zero, the first moment of
    /// sparse rows is Σ (log z − log <see cref="PosteriorFloor"/>); no gain depends on that shift.
    /// </summary>
    public bool IsSparse { get; init; }

    /// <summary>How many of a codebook's weights are kept, or 0 for all.</summary>
    public int Top { get; init; }

    /// <summary>The <see cref="Codebook.Signature"/> of the Gaussians that the sums weigh, where it is known.</summary>
    public double? CodebookSignature { get; init; }

    public int RowLength => SecondOffset + (Moments.HasFlag(Moments.Second) ? SecondLength(Dimension) : Dimension) + 1;

    /// <summary>Where the second moment starts in a row. The first, if held, starts at 0.</summary>
    public int SecondOffset => Moments == Moments.Both ? Dimension : 0;

    /// <summary>How many sums the second moment has for so many classes, or feature dimensions.</summary>
    public int SecondLength(int dimension) =>
        Kind == StatisticsKind.FullGaussian ? dimension * (dimension + 1) / 2 : dimension;
}
