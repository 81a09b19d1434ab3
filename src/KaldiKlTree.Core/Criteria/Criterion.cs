using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// A criterion bound to statistics of one layout, with the arithmetic that decisions are made in: Kaldi's float32 for
/// <see cref="CriterionKind.Gaussian"/>, and double for the others.
/// </summary>
internal sealed class Criterion
{
    /// <summary>
    /// A gain computed in double counts as rounding noise if it is below this fraction of the size of its terms.
    /// </summary>
    private const double RelativeNoise = 1e-11;

    private readonly bool _splitsMayLose;

    private Criterion(CriterionInfo info, StatisticsLayout layout, GaussianOverlaps? overlaps)
    {
        _splitsMayLose = info.SplitsMayLose;
        Kind = info.Kind;
        Name = info.Name;
        FollowsKaldi = info.FollowsKaldi;
        MdlWeight = info.MdlWeight(layout.Dimension);
        Layout = layout;
        Formula = info.CreateFormula(layout);
        Overlaps = overlaps;
    }

    public CriterionKind Kind { get; }

    public string Name { get; }

    public StatisticsLayout Layout { get; }

    /// <summary>
    /// The cost function. The overlap criterion has none, so it uses the entropy of its weights where a cost is needed.
    /// </summary>
    public ICriterion Formula { get; }

    /// <summary>Set for <see cref="CriterionKind.Overlap"/> alone.</summary>
    public GaussianOverlaps? Overlaps { get; }

    /// <summary>Whether gains are drops in a cost, so that leaves can be merged at a known loss.</summary>
    public bool HasCost => Overlaps is null;

    /// <inheritdoc cref="CriterionInfo.FollowsKaldi"/>
    public bool FollowsKaldi { get; }

    /// <inheritdoc cref="CriterionInfo.MdlWeight"/>
    public double MdlWeight { get; }

    /// <param name="chosen">The criterion; null for the one that goes with the statistics.</param>
    /// <param name="layout">The rows that it will score.</param>
    /// <param name="codebook">For a criterion that needs one.</param>
    /// <exception cref="KlTreeException">The criterion, statistics and codebook do not fit together.</exception>
    public static Criterion Create(CriterionKind? chosen, StatisticsLayout layout, Codebook? codebook = null)
    {
        var info = CriterionInfo.For(layout.Kind, chosen);
        if (!layout.Moments.HasFlag(info.Moments))
            throw new ArgumentException($"The rows lack sums that '{info.Name}' reads.", nameof(layout));
        return new(info, layout, info.NeedsCodebook ? OverlapsOf(codebook, layout) : null);
    }

    public double Cost(ReadOnlySpan<double> sums) =>
        Formula is GaussianCriterion gaussian ? gaussian.KaldiCost(sums) : Formula.Cost(sums);

    /// <summary>Rounds the result of one operation on costs, as Kaldi's float variables do.</summary>
    public double Round(double value) => FollowsKaldi ? (float)value : value;

    /// <summary>A gain, or the loss of a merge, raised to 0 if only rounding can have made it negative.</summary>
    public double Clamp(double gain) => _splitsMayLose ? gain : Math.Max(0, gain);

    /// <summary>
    /// The largest difference of costs that is treated as zero. Kaldi acts on any difference; the other criteria ignore
    /// rounding noise, so that it cannot choose between equal candidates.
    /// </summary>
    /// <param name="magnitude">The sum of the absolute costs involved, and of their frames.</param>
    public double Noise(double magnitude) => FollowsKaldi ? 0 : RelativeNoise * magnitude;

    private static GaussianOverlaps OverlapsOf(Codebook? codebook, StatisticsLayout layout)
    {
        if (codebook is null)
        {
            throw new KlTreeException(
                $"the criterion 'overlap' needs the Gaussians; give {Setting.Codebook.Name}, as when accumulating");
        }

        if (codebook.Count != layout.Dimension)
        {
            throw new KlTreeException(
                $"the codebook has {codebook.Count} Gaussians, but the statistics have weights for " +
                $"{layout.Dimension}; give the {Setting.Codebook.Name} that they were accumulated with");
        }

        if (!Codebook.MayBeSame(codebook.Signature, layout.CodebookSignature))
        {
            throw new KlTreeException(
                $"the statistics have weights for another codebook of {codebook.Count} Gaussians; " +
                $"give the {Setting.Codebook.Name} that they were accumulated with");
        }

        if (OverlapScorer.WeightsKept(layout) > OverlapScorer.MaxWeights)
        {
            throw new KlTreeException(
                $"the criterion 'overlap' takes at most {OverlapScorer.MaxWeights} weights for a state, but the " +
                $"statistics keep {OverlapScorer.WeightsKept(layout)}; accumulate with {Setting.Top.Is(100)}");
        }

        return new GaussianOverlaps(codebook);
    }
}
