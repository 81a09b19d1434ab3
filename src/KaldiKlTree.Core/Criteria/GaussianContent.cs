using System.Diagnostics;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// Kaldi's statistics do not record what was summed. A criterion for posteriors takes their first moment for Σ log z,
/// which is right only if the frames were log-posteriors or logits.
/// </summary>
internal static class GaussianContent
{
    /// <summary>Whether a criterion reads statistics of this kind as something other than features.</summary>
    public static bool IsTakenForLogits(StatisticsKind statistics, CriterionInfo criterion) =>
        statistics == StatisticsKind.Gaussian && criterion.Scores[0] != StatisticsKind.Gaussian;

    /// <summary>Refuses frames that cannot be logits, and warns of those that may not be.</summary>
    /// <exception cref="KlTreeException">They are features or plain posteriors.</exception>
    public static void RequireLogits(ValueShape shape, CriterionInfo criterion, string source, Action<string> warn)
    {
        if (shape == ValueShape.LogPosteriors)
            return;

        string problem = $"{source}: the criterion '{criterion.Name}' takes Gaussian statistics for sums of "
            + $"log-posteriors or logits, but the values look like {ValueProfile.Describe(shape)}";
        string cure = $"use {Setting.Criterion.Is("gaussian")} for features, "
            + $"or accumulate a network's output and state its form with {Setting.Input.Name}";
        if (shape is ValueShape.UnevenScales or ValueShape.Posteriors)
            throw new KlTreeException($"{problem}; {cure}");
        warn($"{problem}; unless they are logits the tree is meaningless, so {cure}");
    }

    /// <summary>The shape of the frames behind a table that holds both moments, judged by a sample of rows.</summary>
    public static ValueShape ShapeOf(StatisticsTable statistics)
    {
        const int SampledRows = 200;
        Debug.Assert(statistics.Layout is { Kind: StatisticsKind.Gaussian, Moments: Moments.Both });
        var profile = new ValueProfile(statistics.Layout.Dimension);
        for (int row = 0; row < statistics.Count; row += 1 + (statistics.Count / SampledRows))
            profile.AddSums(SumsView.Of(statistics, row));
        return ShapeOf(profile);
    }

    /// <summary>
    /// The kind of values in a profile. Values that look like log-posteriors are accepted as such, however few the
    /// rows.
    /// </summary>
    public static ValueShape ShapeOf(ValueProfile profile) =>
        profile.LooksLikeLogPosteriors ? ValueShape.LogPosteriors : profile.Shape;
}
