using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// A criterion bound to statistics of one layout, with the arithmetic that decisions are made in: Kaldi's float32 for
/// <see cref="CriterionKind.Gaussian"/>, and double for the others.
/// </summary>
internal sealed class Criterion
{
    /// <summary>The share of its terms below which a gain in double is taken for rounding noise.</summary>
    private const double RelativeNoise = 1e-11;

    private Criterion(CriterionKind kind, StatisticsLayout layout, ICriterion formula, GaussianOverlaps? overlaps) =>
        (Kind, Layout, Formula, Overlaps) = (kind, layout, formula, overlaps);

    public CriterionKind Kind { get; }

    public StatisticsLayout Layout { get; }

    /// <summary>The cost. Overlap has none, and borrows the entropy of its weights where one is needed.</summary>
    public ICriterion Formula { get; }

    /// <summary>Set for <see cref="CriterionKind.Overlap"/> alone.</summary>
    public GaussianOverlaps? Overlaps { get; }

    /// <summary>Whether gains are drops in a cost, so that leaves can be merged at a known loss.</summary>
    public bool HasCost => Overlaps is null;

    public bool FollowsKaldi => Kind == CriterionKind.Gaussian;

    public static CriterionKind DefaultFor(StatisticsKind statistics) => statistics switch
    {
        StatisticsKind.Gaussian => CriterionKind.Gaussian,
        StatisticsKind.Posterior => CriterionKind.Kl,
        _ => CriterionKind.Entropy,
    };

    /// <summary>The sums that a criterion reads.</summary>
    public static Moments MomentsFor(CriterionKind kind) => kind switch
    {
        CriterionKind.Gaussian or CriterionKind.SymmetricKl => Moments.Both,
        CriterionKind.Kl => Moments.First,
        _ => Moments.Second,
    };

    /// <summary>The name on the command line.</summary>
    public static string NameOf(CriterionKind kind) => kind switch
    {
        CriterionKind.ReverseKl => "reverse-kl",
        CriterionKind.SymmetricKl => "symmetric-kl",
        _ => kind.ToString().ToLowerInvariant(),
    };

    /// <exception cref="KlTreeException">Statistics of that kind lack the sums that the criterion needs.</exception>
    public static void RequireFit(CriterionKind kind, StatisticsKind statistics)
    {
        const string UsePosteriors = "accumulate a network's posteriors (--input)";

        // Kaldi's statistics of log-posteriors or logits hold L as their first moment, so they serve kl.
        (bool fits, string cure) = kind switch
        {
            CriterionKind.Gaussian => (statistics == StatisticsKind.Gaussian, "accumulate features"),
            CriterionKind.Kl => (statistics != StatisticsKind.Codebook, UsePosteriors),
            CriterionKind.SymmetricKl => (statistics == StatisticsKind.Posterior, UsePosteriors),
            CriterionKind.ReverseKl => (statistics != StatisticsKind.Gaussian, UsePosteriors),
            _ => (statistics != StatisticsKind.Gaussian, "accumulate with --codebook"),
        };
        if (fits)
            return;
        string found = statistics switch
        {
            StatisticsKind.Gaussian => "Gaussian statistics",
            StatisticsKind.Posterior => "statistics of posteriors",
            _ => "statistics of a codebook",
        };
        throw new KlTreeException(
            $"the criterion '{NameOf(kind)}' cannot score {found}; " +
            $"use --criterion={NameOf(DefaultFor(statistics))}, or {cure}");
    }

    /// <exception cref="KlTreeException">The criterion, statistics and codebook do not fit together.</exception>
    public static Criterion Create(CriterionKind kind, StatisticsLayout layout, Codebook? codebook = null)
    {
        RequireFit(kind, layout.Kind);
        if (!layout.Moments.HasFlag(MomentsFor(kind)))
            throw new ArgumentException($"The rows lack sums that '{NameOf(kind)}' reads.", nameof(layout));
        ICriterion formula = kind switch
        {
            CriterionKind.Gaussian => new GaussianCriterion(layout),
            CriterionKind.Kl => new KlCriterion(layout),
            CriterionKind.SymmetricKl => new SymmetricKlCriterion(layout),
            _ => new EntropyCriterion(layout),
        };
        return new(kind, layout, formula, kind == CriterionKind.Overlap ? OverlapsOf(codebook, layout) : null);
    }

    public double Cost(ReadOnlySpan<double> sums) =>
        Formula is GaussianCriterion gaussian ? gaussian.KaldiCost(sums) : Formula.Cost(sums);

    /// <summary>Rounds the result of one operation on costs, as Kaldi's float variables do.</summary>
    public double Round(double value) => FollowsKaldi ? (float)value : value;

    /// <summary>
    /// The largest difference of costs that counts as none. Kaldi acts on any difference; the other criteria ignore
    /// rounding noise, so that it cannot choose between equal candidates.
    /// </summary>
    /// <param name="magnitude">The sum of the absolute costs involved, and of their frames.</param>
    public double Noise(double magnitude) => FollowsKaldi ? 0 : RelativeNoise * magnitude;

    private static GaussianOverlaps OverlapsOf(Codebook? codebook, StatisticsLayout layout)
    {
        if (codebook is null)
        {
            throw new KlTreeException(
                "the criterion 'overlap' needs the Gaussians; give --codebook, as when accumulating");
        }

        if (codebook.Count != layout.Dimension)
        {
            throw new KlTreeException(
                $"the codebook has {codebook.Count} Gaussians, but the statistics have weights for " +
                $"{layout.Dimension}; give the --codebook that they were accumulated with");
        }

        if (OverlapScorer.WeightsKept(layout) > OverlapScorer.MostWeights)
        {
            throw new KlTreeException(
                $"the criterion 'overlap' takes at most {OverlapScorer.MostWeights} weights for a state, but the " +
                $"statistics keep {OverlapScorer.WeightsKept(layout)}; accumulate with --top=100");
        }

        return new GaussianOverlaps(codebook);
    }
}
