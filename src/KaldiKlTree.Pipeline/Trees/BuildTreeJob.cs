using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>What <c>build-tree</c> does: one tree from statistics that fit into memory.</summary>
/// <param name="Inputs">What it is made from.</param>
/// <param name="Options">Its size, and what is merged.</param>
/// <param name="TreeFile">The extended name to write it to.</param>
internal sealed record BuildTreeJob(TreeFiles Inputs, TreeOptions Options, string TreeFile)
{
    private const double FewFrames = 100;

    public bool Binary { get; init; } = true;

    /// <summary>Where to write the splits, if anywhere.</summary>
    public string? SplitsFile { get; init; }

    /// <returns>The figures of the tree.</returns>
    public (string Name, string Value)[] Run(RunContext context)
    {
        (TreeSetup setup, StatisticsTable statistics, Criterion criterion) = Inputs.Load(context);
        var grower = new TreeGrowth(setup, criterion, Options, context);
        Growth grown = grower.Grow(statistics, Options.MaxGrownLeaves, keepsSums: true);
        BuiltTree built = grower.CreateBuilder().Build(statistics, grown, Options.MaxLeaves);
        Write(built, Inputs.RecordOf(criterion), context.Io);

        if (context.Logger.IsEnabled(LogLevel.Debug))
            context.Debug(ImprovementLine(built.Growth, setup, statistics));
        if (built.FramesOfPdf.Count(frames => frames < FewFrames) is > 0 and int scarce)
            context.Debug($"{scarce} leaves have fewer than {FewFrames} frames.");
        Growth growth = built.Growth;
        return
        [
            .. Inputs.RowsOf(criterion),
            ("Contexts", $"{statistics.Count:N0}, with {built.Frames:N0} frames"),
            ("Leaves", $"{built.Tree.PdfCount:N0} ({growth.Roots:N0} roots, {growth.Leaves:N0} before merging)"),
            ("Gain for each frame", $"{built.GainPerFrame:G6}"),
        ];
    }

    /// <summary>
    /// The gain before merging, over the frames of the roots that may be split. Kaldi's
    /// <c>steps/info/gmm_dir_info.pl</c> looks for these very words.
    /// </summary>
    private static string ImprovementLine(Growth growth, TreeSetup setup, StatisticsTable statistics)
    {
        HashSet<int> unsplit = [.. setup.Roots.Where(root => !root.Split).SelectMany(root => root.Phones)];
        double frames = 0;
        for (int row = 0; row < statistics.Count; row++)
        {
            if (!unsplit.Contains(Context.ValueOf(statistics.ContextOf(row), setup.Window.CentralPosition)))
                frames += statistics.FramesOf(row);
        }

        double gain = frames > 0 ? growth.Splits.Sum(split => split.Gain) / frames : 0;
        return $"Including just phones that were split, improvement is {gain:G6} per frame over {frames:0.#} frames.";
    }

    private void Write(BuiltTree built, CriterionRecord scoring, IoOptions io)
    {
        using Output tree = Output.Create(TreeFile, io);
        KaldiWriter.WriteObject(tree, Binary, writer => TreeWriter.Write(writer, built.Tree));
        using Output? splits = SplitsFile is null ? null : Output.Create(SplitsFile, io);
        if (splits is not null)
            ByteTextWriter.WriteTo(splits, text => SplitsWriter.Write(text, built.Growth.Splits));
        using Output? record = TreeRecord.CreateBeside(tree, scoring);
        Output.CommitAll([.. new[] { splits, record, tree }.OfType<Output>()]);
    }
}
