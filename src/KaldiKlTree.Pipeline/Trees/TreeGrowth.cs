using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>Grows trees with the caller's threads, progress and cancellation, for every route to a tree.</summary>
/// <param name="Setup">The roots, topology and questions.</param>
/// <param name="Criterion">How splits are scored.</param>
/// <param name="Options">When growth stops.</param>
/// <param name="Context">The caller.</param>
internal sealed record TreeGrowth(TreeSetup Setup, Criterion Criterion, TreeOptions Options, RunContext Context)
{
    /// <param name="progress">Told the number of leaves as it rises.</param>
    public TreeBuilder CreateBuilder(ProgressScope? progress = null) =>
        new(Setup, Criterion, Options with { Threads = Context.Threads }, Context.Warn)
        {
            Cancellation = Context.Cancellation,
            Progress = progress is null ? null : leaves => progress.Report(leaves),
        };

    /// <inheritdoc cref="TreeBuilder.Grow"/>
    public Growth Grow(StatisticsTable statistics, long? expectedLeaves, bool keepsSums = false)
    {
        using ProgressScope progress = Context.StartProgress("Growing leaves", expectedLeaves);
        return CreateBuilder(progress).Grow(statistics, keepsSums);
    }
}
