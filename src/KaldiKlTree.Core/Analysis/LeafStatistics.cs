using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Analysis;

/// <summary>The data in each leaf of a tree. Leaves that were merged into one pdf are kept apart.</summary>
/// <param name="Unmerged">The tree, with a number of its own at each leaf in place of the pdf id.</param>
/// <param name="Sums">The statistics, pooled by those numbers.</param>
/// <param name="Criterion">What scores them.</param>
internal sealed record LeafStatistics(DecisionTree Unmerged, GroupSums Sums, Criterion Criterion)
{
    /// <summary>Pools statistics in the leaves of any tree. Contexts that it has no leaf for are left out.</summary>
    public static LeafStatistics Of(DecisionTree tree, StatisticsTable statistics, Criterion criterion)
    {
        int leaves = 0;
        DecisionTree unmerged = tree.Renumber(_ => leaves++);
        return new(unmerged, GroupSums.Of(statistics, leaves, unmerged.PdfOf), criterion);
    }
}
