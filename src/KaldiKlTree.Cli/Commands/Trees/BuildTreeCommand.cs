using KaldiKlTree.Core.Trees;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

internal sealed class BuildTreeCommand : ToolCommand
{
    private readonly TreeFilesOptionSet _inputs = new();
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
        var job = new BuildTreeJob(_inputs.Bind(context), options, context.GetOutput(_tree, _binary))
        {
            Binary = context.Get(_binary),
            SplitsFile = context.Get(_splits),
        };
        context.Log.Summary(job.Run(context.Run));
    }
}
