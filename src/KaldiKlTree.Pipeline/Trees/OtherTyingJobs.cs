using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Statistics;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>The ways of tying that stand beside the usual tree: two levels, and the two baselines.</summary>
internal static class OtherTyingJobs
{
    /// <summary>Writes a large tree, and for each of its leaves the leaf of a small tree above it.</summary>
    /// <param name="inputs">What they are made from.</param>
    /// <param name="coarseLeaves">The most leaves of the small tree.</param>
    /// <param name="fine">The options of the large tree.</param>
    /// <param name="files">The extended names to write to, and their form.</param>
    /// <param name="context">The caller.</param>
    /// <returns>What the trees were scored by.</returns>
    public static (string Name, string Value)[] BuildTwoLevelTree(
        TreeFiles inputs,
        int coarseLeaves,
        TreeOptions fine,
        (string Tree, string Mapping, bool Binary) files,
        RunContext context)
    {
        (TreeSetup setup, StatisticsTable statistics, Criterion criterion) = inputs.Load(context);
        var built = TwoLevelTree.Build(
            setup, statistics, criterion, coarseLeaves, fine with { Threads = context.Threads }, context.Warn);

        using Output tree = Output.Create(files.Tree, context.Io);
        using Output mapping = Output.Create(files.Mapping, context.Io);
        KaldiWriter.WriteObject(tree, files.Binary, writer => TreeWriter.Write(writer, built.Tree));
        KaldiWriter.WriteObject(mapping, files.Binary, writer => writer.WriteIntegerVector(built.CoarsePdfOf));
        using Output? record = TreeRecord.CreateBeside(tree, inputs.RecordOf(criterion));
        Output.CommitAll([.. new[] { mapping, record, tree }.OfType<Output>()]);
        context.Info($"Wrote a tree of {built.Tree.PdfCount:N0} leaves below {built.CoarsePdfOf[^1] + 1:N0}.");
        return inputs.RowsOf(criterion);
    }

    /// <summary>
    /// Writes a tree with a state for each context of so many frames, and the monophone's for the rest.
    /// </summary>
    public static void BuildBackoffTree(
        TreeFiles inputs, double minFrames, string file, bool binary, RunContext context)
    {
        (TreeSetup setup, StatisticsTable statistics, _) = inputs.Load(context);
        DecisionTree tree = BackoffTree.Of(setup, statistics, minFrames);
        TreeWriter.Write(file, context.Io, binary, tree);
        context.Info($"Wrote a tree of {tree.PdfCount:N0} states for {statistics.Count:N0} seen contexts.");
    }

    /// <summary>Ties the seen contexts bottom up, and writes them in the columns of <c>tied-states.csv</c>.</summary>
    public static void ClusterStates(
        ScoredStatistics statistics,
        ContextWindow window,
        int clusters,
        (string Name, PhoneTable Phones) output,
        RunContext context)
    {
        StatisticsTable table = statistics.Table.InMemory(context.Parallel).WithWindow(window, statistics.Table.Layout);
        int[] clusterOf =
            StateClusterer.Cluster(table, window.CentralPosition, statistics.Criterion, clusters, context.Parallel);
        ByteTextWriter.WriteFile(output.Name, context.Io, text =>
        {
            using var csv = new TiedStatesWriter(text, window, output.Phones);
            for (int row = 0; row < table.Count; row++)
                csv.Write(table.ContextOf(row), clusterOf[row], table.FramesOf(row));
        });
        context.Info($"Tied {table.Count:N0} contexts into {clusterOf.Max() + 1:N0} states.");
    }
}
