using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Trees;

internal sealed class BuildTreeCommand : ToolCommand
{
    private readonly TreeInputs _inputs = new();
    private readonly Argument<string> _tree = Argument.Required("tree-out", "Where to write the tree.");
    private readonly TreeOptionSet _growth = new();
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Option<int> _maxLeaves = Option.Integer(
        "--max-leaves", 0, "The most leaves, before merging; 0 for no limit.");

    private readonly Option<string?> _splits = Option.Text(
        "--splits", "FILE", "Also write the splits, in the order made, as TSV.");

    public BuildTreeCommand()
        : base(
            "build-tree",
            "Grow a decision tree that ties the states of phones in context.",
            "kltree build-tree --max-leaves=2000 treeacc data/lang/phones/roots.int questions.qst data/lang/topo tree")
    {
        Declare([.. _inputs.Arguments, _tree, _maxLeaves, .. _growth.Options, .. _inputs.Options, _splits, _binary]);
    }

    public override void Run(CommandContext context)
    {
        TreeOptions options = _growth.Get(context, context.Get(_maxLeaves));
        (TreeSetup setup, StatisticsTable statistics, Criterion criterion) = _inputs.Load(context);

        BuiltTree built;
        using (ProgressBar bar = context.Log.Progress("Growing", options.MostGrownLeaves))
        {
            var builder = new TreeBuilder(setup, criterion, options, context.Warn) { Progress = n => bar.Report(n) };
            built = builder.Build(statistics);
        }

        using Output tree = Output.Create(context.Get(_tree), context.Io);
        KaldiWriter.WriteObject(tree, context.Get(_binary), writer => TreeWriter.Write(writer, built.Tree));
        using Output? splits = context.Get(_splits) is { } name ? Output.Create(name, context.Io) : null;
        if (splits is not null)
            ByteTextWriter.WriteTo(splits, text => SplitsWriter.Write(text, built.Growth.Splits));

        Output.CommitAll(splits is null ? [tree] : [splits, tree]);
        if (built.FramesOfPdf.Count(frames => frames < 100) is > 0 and int scarce)
            context.Log.Detail($"{scarce} leaves have fewer than 100 frames.");
        Growth growth = built.Growth;
        context.Log.Summary(
            ("Criterion", Criterion.NameOf(criterion.Kind)),
            ("Contexts", $"{statistics.Count:N0}, with {built.Frames:N0} frames"),
            ("Leaves", $"{built.Tree.PdfCount:N0} ({growth.Roots:N0} roots, {growth.Leaves:N0} before merging)"),
            ("Gain for each frame", $"{built.GainPerFrame:G6}"));
    }
}
