using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// Finds the best question for a node. It is not thread-safe, and its result depends only on the node.
/// </summary>
internal abstract class SplitSearch
{
    /// <summary>The quickest search for these statistics and this criterion. All find the same splits.</summary>
    public static SplitSearch For(
        StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion, double minFrames) =>
        SparseSplitSearch.Suits(statistics, plans, criterion)
            ? new SparseSplitSearch(statistics, plans, criterion, minFrames)
            : DenseSplitSearch.Create(statistics, plans, criterion, minFrames);

    /// <summary>The split that gains most, if any gains. Ties go to the lowest key, then the first question.</summary>
    /// <param name="rows">The node's rows of the table, ascending.</param>
    public abstract SplitProposal? FindBest(ReadOnlySpan<int> rows);
}
