using System.Diagnostics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Search;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// Builds a tree in four steps: <see cref="Grow"/>, <see cref="Select"/>, <see cref="SumLeaves"/> and
/// <see cref="Finish"/>. Only the first and third read statistics, and those may be a shard that holds some roots.
/// </summary>
internal sealed class TreeBuilder(TreeSetup setup, Criterion criterion, TreeOptions options, Action<string> warn)
{
    private const double KaldiThreshold = 300, PosteriorMinCount = 100;

    public CancellationToken Cancellation { get; init; }

    /// <summary>
    /// Called with the number of leaves as it rises. Calls come from any thread, but never concurrently.
    /// </summary>
    public Action<int>? Progress { get; init; }

    /// <summary>The tree that growth starts from: by default, a leaf for each root.</summary>
    public DecisionTree Start { get; init; } = StubTree.Of(setup.Roots, setup.PdfClassCountOf, setup.Window);

    public Criterion Criterion => criterion;

    public double MinCount => options.MinCount ?? (criterion.FollowsKaldi ? 0 : PosteriorMinCount);

    public double Threshold =>
        criterion.Round(options.Threshold ?? (criterion.FollowsKaldi && options.MdlFactor <= 0 ? KaldiThreshold : 0));

    public ParallelOptions Parallel =>
        new() { MaxDegreeOfParallelism = options.Threads, CancellationToken = Cancellation };

    /// <summary>All four steps, for statistics that passed <see cref="TreeSetup.Check(StatisticsTable)"/>.</summary>
    public BuiltTree Build(StatisticsTable statistics) =>
        Build(statistics, Grow(statistics, keepsSums: true), options.MaxLeaves);

    /// <summary>The last three steps: builds the tree of one size from a growth that is at least that large.</summary>
    public BuiltTree Build(StatisticsTable statistics, Growth growth, int maxLeaves)
    {
        Growth selected = Select(growth, maxLeaves);
        return Finish(selected, SumLeaves(selected, statistics));
    }

    /// <summary>Grows as far as the options could need: to the larger of their two sizes.</summary>
    /// <param name="statistics">The table.</param>
    /// <param name="keepsSums">
    /// Whether to keep the sums of likely leaves of a stored table. That takes about two rows of memory for each
    /// leaf, and <see cref="SumLeaves"/> need then hardly read the table.
    /// </param>
    public Growth Grow(StatisticsTable statistics, bool keepsSums = false)
    {
        Debug.Assert(statistics.Layout == criterion.Layout, "The criterion was made for these rows.");
        var partition = new RowPartition(statistics, Start, setup.Names, Parallel);
        bool buffersSaveMemory = 2L * partition.MaxLeafRows * Parallel.MaxDegreeOfParallelism <= statistics.Count;
        if (!buffersSaveMemory)
            partition.ReadIntoMemory(Parallel);

        HashSet<int> unsplit = [.. setup.Roots.Where(root => !root.Split).SelectMany(root => root.Phones)];
        double[] thresholds = [.. partition.Leaves.Select(rows => ThresholdOf(partition[rows], statistics, unsplit))];

        int[] values = statistics.Summarize(setup.Window.CentralPosition).ValueCounts;
        QuestionPlan[] plans =
        [
            .. setup.Questions.Keys
                .Where(questions => Context.ValueOf(values, questions.Key) > 0)
                .Select(questions => new QuestionPlan(questions, Context.ValueOf(values, questions.Key))),
        ];
        int maxLeaves = options.MaxGrownLeaves ?? int.MaxValue;
        void Report(int splits) => Progress?.Invoke(Start.PdfCount + splits);
        var grower = new TreeGrower(partition, thresholds, maxLeaves, Report) { KeepsSums = keepsSums };
        return new Growth(Start, grower.Run(table => SplitSearch.For(table, plans, criterion, MinCount), Parallel));
    }

    /// <summary>The part of a growth that a run with this limit on leaves (0 for none) keeps.</summary>
    public Growth Select(Growth growth, int maxLeaves) =>
        maxLeaves <= 0 ? growth
        : options.GrowLeaves > maxLeaves ? growth.Take(options.GrowLeaves).Prune(maxLeaves)
        : growth.Take(maxLeaves);

    /// <summary>The sums of each leaf of a growth, bit for bit the same from a shard as from the whole table.</summary>
    public GroupSums SumLeaves(Growth growth, StatisticsTable statistics) =>
        LeafSums.Of(growth, statistics, () => new(statistics, growth.Start, setup.Names, Parallel), Parallel);

    /// <summary>Merges, rounds and renumbers. A criterion without a cost can do neither of the first two.</summary>
    /// <param name="growth">The selected splits.</param>
    /// <param name="leafSums">From <see cref="SumLeaves"/>.</param>
    /// <param name="fewestLeaves">
    /// Rounding is left out if it would go below this, and so is merging, unless the options give it a threshold.
    /// </param>
    public BuiltTree Finish(Growth growth, GroupSums leafSums, int fewestLeaves = 0)
    {
        Debug.Assert(leafSums.Count == growth.Leaves, "There is a row of sums for each leaf.");
        if (growth.Splits.Count(split => double.IsInfinity(split.Gain)) is > 0 and int unbounded)
        {
            warn($"the gain is infinite for {unbounded} of the splits, since they leave a variance of 0; " +
                $"accumulate with a positive {Setting.VarianceFloor.Name}, or give {Setting.MinCount.Name}");
        }

        if (options.MaxLeaves > 0 && options.MaxLeaves < growth.Roots)
            warn($"each of the {growth.Roots} roots keeps a leaf, so the tree has more than {options.MaxLeaves}");

        var merger = new LeafMerger(growth, leafSums, criterion, Parallel);
        double threshold = criterion.Round(options.MergeThreshold < 0
            ? growth.Splits.Select(split => split.Gain).DefaultIfEmpty().Min()
            : options.MergeThreshold);

        // Undoing the weakest split loses exactly the threshold. Kaldi leaves that to rounding; we keep the split.
        if (options.MergeThreshold < 0 && !criterion.FollowsKaldi)
            threshold *= 1 - 1e-6;
        if (criterion.HasCost && threshold != 0)
            merger.MergeWithin(threshold);
        if (options.MergeThreshold < 0 && merger.Leaves < fewestLeaves)
            merger = new LeafMerger(growth, leafSums, criterion, Parallel);
        if (criterion.HasCost && options.RoundLeaves && merger.RoundedLeaves >= fewestLeaves)
            merger.Round(warn);
        return merger.Finish();
    }

    private double ThresholdOf(ReadOnlySpan<int> rows, StatisticsTable statistics, HashSet<int> unsplit)
    {
        int central = setup.Window.CentralPosition;
        if (rows.IsEmpty || unsplit.Contains(Context.ValueOf(statistics.ContextOf(rows[0]), central)))
            return double.PositiveInfinity;
        if (options.MdlFactor <= 0)
            return Threshold;

        double frames = 0;
        foreach (int row in rows)
            frames += statistics.FramesOf(row);
        return Math.Max(Threshold, options.MdlFactor * criterion.MdlWeight * Math.Log(frames));
    }
}
