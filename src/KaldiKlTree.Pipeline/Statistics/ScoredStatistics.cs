using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>A table, and the criterion that it is scored by.</summary>
internal sealed record ScoredStatistics(StatisticsTable Table, Criterion Criterion)
{
    /// <inheritdoc cref="ScoredFile(string, CriterionKind?, Func{Codebook}, RunContext)"/>
    public static ScoredStatistics Load(
        string name, CriterionKind? chosen, Func<Codebook?> readCodebook, RunContext context)
    {
        using var file = new ScoredFile(name, chosen, readCodebook, context);
        return new ScoredStatistics(file.ReadTable(), file.Criterion);
    }
}
