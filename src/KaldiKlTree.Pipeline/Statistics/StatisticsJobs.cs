using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Accumulation;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>What <c>acc-tree-stats</c> and <c>sum-tree-stats</c> do. Files are given by their extended names.</summary>
internal static class StatisticsJobs
{
    /// <param name="inputs">The model, and the rspecifiers of the frames and the alignments.</param>
    /// <param name="options">What to sum.</param>
    /// <param name="file">Where to write the sums.</param>
    /// <param name="binary">Whether to write the binary form.</param>
    /// <param name="context">The caller.</param>
    public static void Accumulate(
        (string Model, string Frames, string Alignments) inputs,
        AccumulationOptions options,
        string file,
        bool binary,
        RunContext context)
    {
        options.CheckVarianceFloor();
        TransitionModel model = TransitionModelReader.Read(inputs.Model, context.Io);
        using var output = Output.Create(file, context.Io);

        AccumulationResult result;
        using (ProgressScope progress = context.StartProgress("Utterances"))
        {
            var input = new AccumulationInput(model, new FrameTable(inputs.Frames), inputs.Alignments)
            {
                SortsContexts = false,
            };
            result = AccumulationPass.Run(input, options, context.Io, context.Threads, progress.Advance);
        }

        result.Counts.Check(inputs.Frames, context.Warn);
        StatisticsFile.Announce(output, result.Folds[0], context.Warn);
        AnnounceSparse(output.Name, result.Folds[0], context.Warn);
        StatisticsWriter.Write(output, TableRecords.Sorted(result.Folds[0]), binary, context.Threads);
        output.Commit();
        context.Info($"{result.Counts}.");
        context.Info($"Wrote the statistics of {result.Folds[0].Count} contexts.");
    }

    /// <summary>Warns if a table is sparse and will take gigabytes in binary form.</summary>
    public static void AnnounceSparse(string name, StatisticsTable table, Action<string> warn)
    {
        if (table.SparseRows is not { } rows)
            return;

        long classes = rows.Sum(row => (long)row.Classes.Length);
        long sums = rows.Sum(row => (long)row.First.Length + row.Second.Length);
        double bytes = (classes * sizeof(int)) + (sums * sizeof(double));
        LargeOutput.Announce(warn, name, bytes, $"for {table.Count} contexts with {sums:N0} sums in all");
    }

    public static void Sum(IReadOnlyList<string> inputs, string file, bool binary, RunContext context)
    {
        using var output = Output.Create(file, context.Io);
        long largest = inputs.Max(input => File.Exists(input) ? new FileInfo(PhysicalPath.Resolve(input)).Length : 0);
        LargeOutput.Announce(context.Warn, output.Name, largest, "or more, to judge by the largest input");
        int contexts = StatisticsSum.Write(inputs, output, context.Io, binary, context.Threads);
        if (contexts == 0)
            throw new KlTreeException($"{inputs[0]}: no input holds any context; see the logs of acc-tree-stats");
        output.Commit();
        context.Info($"Wrote the statistics of {contexts} contexts, from {inputs.Count} inputs.");
    }
}
