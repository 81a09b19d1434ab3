using System.Diagnostics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>All that the program knows of one criterion. A new one needs an entry in <see cref="All"/>.</summary>
/// <param name="Kind">Which it is.</param>
/// <param name="Name">What users call it.</param>
/// <param name="Moments">The sums that it reads.</param>
/// <param name="Scores">The kinds of statistics that it can score. The first is the kind that it is meant for.</param>
/// <param name="CreateFormula">Creates its cost function for rows of a given layout.</param>
internal sealed record CriterionInfo(
    CriterionKind Kind,
    string Name,
    Moments Moments,
    StatisticsKind[] Scores,
    Func<StatisticsLayout, ICriterion> CreateFormula)
{
    public static IReadOnlyList<CriterionInfo> All { get; } =
    [
        new(CriterionKind.Gaussian, "gaussian", Moments.Both, [StatisticsKind.Gaussian, StatisticsKind.FullGaussian],
            layout => new GaussianCriterion(layout))
        {
            FollowsKaldi = true,
        },

        // Kaldi's statistics of log-posteriors or logits hold Σ log z as their first moment, so they serve too.
        new(CriterionKind.Kl, "kl", Moments.First, [StatisticsKind.Posterior, StatisticsKind.Gaussian],
            layout => new KlCriterion(layout)),
        new(CriterionKind.ReverseKl, "reverse-kl", Moments.Second, [StatisticsKind.Posterior, StatisticsKind.Codebook],
            layout => new EntropyCriterion(layout)),
        new(CriterionKind.SymmetricKl, "symmetric-kl", Moments.Both, [StatisticsKind.Posterior],
            layout => new SymmetricKlCriterion(layout)),
        new(CriterionKind.Entropy, "entropy", Moments.Second, [StatisticsKind.Codebook, StatisticsKind.Posterior],
            layout => new EntropyCriterion(layout)),

        // Overlap has no cost function, so it uses the entropy of its weights where a cost is needed.
        new(CriterionKind.Overlap, "overlap", Moments.Second, [StatisticsKind.Codebook, StatisticsKind.Posterior],
            layout => new EntropyCriterion(layout))
        {
            NeedsCodebook = true,
        },
        new(CriterionKind.FullGaussian, "full-gaussian", Moments.Both, [StatisticsKind.FullGaussian],
            layout => new FullGaussianCriterion(layout))
        {
            SplitsMayLose = true,
            MdlWeight = dimension => dimension * (dimension + 3) / 4.0,
        },
    ];

    /// <summary>Whether it has Kaldi's defaults, and decides in Kaldi's single precision.</summary>
    public bool FollowsKaldi { get; private init; }

    /// <summary>Whether it reads the Gaussians of a codebook, beside the statistics.</summary>
    public bool NeedsCodebook { get; private init; }

    /// <summary>Whether two children can cost more than their parent, by more than rounding.</summary>
    public bool SplitsMayLose { get; private init; }

    /// <summary>
    /// What description length charges a split for each unit of log(frames), given the dimension. For a Gaussian, that
    /// is half the number of its parameters.
    /// </summary>
    public Func<int, double> MdlWeight { get; private init; } = dimension => dimension;

    /// <exception cref="ArgumentOutOfRangeException">There is no such criterion.</exception>
    public static CriterionInfo Of(CriterionKind kind) =>
        All.FirstOrDefault(info => info.Kind == kind)
        ?? throw new ArgumentOutOfRangeException(nameof(kind), kind, "There is no such criterion.");

    /// <summary>The chosen criterion, or else the first that is meant for statistics of that kind.</summary>
    /// <exception cref="KlTreeException">The statistics lack the sums that the chosen one reads.</exception>
    public static CriterionInfo For(StatisticsKind statistics, CriterionKind? chosen)
    {
        CriterionInfo usual = All.First(info => info.Scores[0] == statistics);
        CriterionInfo criterion = chosen is { } kind ? Of(kind) : usual;
        if (criterion.Scores.Contains(statistics))
            return criterion;

        throw new KlTreeException(
            $"the criterion '{criterion.Name}' cannot score {Describe(statistics).Name}; "
            + $"use {Setting.Criterion.Is(usual.Name)}, or {Describe(criterion.Scores[0]).HowToGet}");
    }

    private static (string Name, string HowToGet) Describe(StatisticsKind statistics) => statistics switch
    {
        StatisticsKind.Gaussian => ("Gaussian statistics", "accumulate features"),
        StatisticsKind.Posterior =>
            ("statistics of posteriors", $"accumulate a network's posteriors ({Setting.Input.Name})"),
        StatisticsKind.Codebook => ("statistics of a codebook", $"accumulate with {Setting.Codebook.Name}"),
        StatisticsKind.FullGaussian => (
            "full-covariance statistics",
            $"accumulate with {Setting.Input.Is("features")} and {Setting.FullCovariance.Name}"),
        _ => throw new UnreachableException(),
    };
}
