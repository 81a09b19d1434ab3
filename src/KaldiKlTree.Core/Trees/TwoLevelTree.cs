using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>A large tree that refines a small one, as from Kaldi's <c>build-tree-two-level</c>.</summary>
/// <param name="Tree">The large tree. The leaves below one leaf of the small tree have consecutive ids.</param>
/// <param name="CoarsePdfOf">For each of its pdfs, that of the small tree.</param>
internal sealed record TwoLevelTree(DecisionTree Tree, int[] CoarsePdfOf)
{
    /// <param name="setup">The roots and questions.</param>
    /// <param name="statistics">The data.</param>
    /// <param name="criterion">The score.</param>
    /// <param name="coarseLeaves">The size of the small tree, which is rounded but not merged.</param>
    /// <param name="fine">The options of the large tree.</param>
    /// <param name="warn">Receives warnings about options that cannot be met.</param>
    public static TwoLevelTree Build(
        TreeSetup setup,
        StatisticsTable statistics,
        Criterion criterion,
        int coarseLeaves,
        TreeOptions fine,
        Action<string> warn)
    {
        TreeOptions coarse = fine with { MaxLeaves = coarseLeaves, MergeThreshold = 0, RoundLeaves = true };
        var builder = new TreeBuilder(setup, criterion, fine, warn)
        {
            Start = new TreeBuilder(setup, criterion, coarse, warn).Build(statistics).Tree,
        };
        Growth growth = builder.Grow(statistics, keepsSums: true);
        GroupSums sums = builder.SumLeaves(growth, statistics);
        BuiltTree built = builder.Finish(growth, sums);

        // Kaldi derives the mapping from the statistics. Leaves of the large tree that have no statistics are assigned
        // to the leaves of the small tree that have none, starting from the last of those.
        int[] coarseOf = [.. Enumerable.Repeat(-1, built.Tree.PdfCount)];
        foreach (int leaf in Enumerable.Range(0, growth.Leaves).Where(leaf => sums[leaf] is not null))
            coarseOf[built.PdfOfLeaf[leaf]] = growth.RootOf(leaf);
        var unseen = new Stack<int>(Enumerable.Range(0, growth.Roots).Except(coarseOf));
        if (unseen.Count > 0)
        {
            warn($"{unseen.Count} leaves have no statistics; " +
                "as in Kaldi, the mapping pairs those of the two trees arbitrarily");
        }

        foreach (ref int coarsePdf in coarseOf.AsSpan())
        {
            if (coarsePdf < 0 && !unseen.TryPop(out coarsePdf))
                coarsePdf = 0;
        }

        int[] newPdf = new int[coarseOf.Length];
        foreach ((int index, int pdf) in Enumerable.Range(0, coarseOf.Length).OrderBy(pdf => coarseOf[pdf]).Index())
            newPdf[pdf] = index;
        return new TwoLevelTree(built.Tree.Renumber(pdf => newPdf[pdf]), [.. coarseOf.Order()]);
    }
}
