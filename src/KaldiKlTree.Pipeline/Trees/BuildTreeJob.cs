using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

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
        Growth grown = grower.Grow(statistics, Options.MaxGrownLeaves);
        BuiltTree built = grower.CreateBuilder().Build(statistics, grown, Options.MaxLeaves);
        Write(built, context.Io);

        if (built.FramesOfPdf.Count(frames => frames < FewFrames) is > 0 and int scarce)
            context.Debug($"{scarce} leaves have fewer than {FewFrames} frames.");
        Growth growth = built.Growth;
        return
        [
            ("Criterion", criterion.Name),
            ("Contexts", $"{statistics.Count:N0}, with {built.Frames:N0} frames"),
            ("Leaves", $"{built.Tree.PdfCount:N0} ({growth.Roots:N0} roots, {growth.Leaves:N0} before merging)"),
            ("Gain for each frame", $"{built.GainPerFrame:G6}"),
        ];
    }

    private void Write(BuiltTree built, IoOptions io)
    {
        using Output tree = Output.Create(TreeFile, io);
        KaldiWriter.WriteObject(tree, Binary, writer => TreeWriter.Write(writer, built.Tree));
        using Output? splits = SplitsFile is null ? null : Output.Create(SplitsFile, io);
        if (splits is not null)
            ByteTextWriter.WriteTo(splits, text => SplitsWriter.Write(text, built.Growth.Splits));
        Output.CommitAll(splits is null ? [tree] : [splits, tree]);
    }
}
