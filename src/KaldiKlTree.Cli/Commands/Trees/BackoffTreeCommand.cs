using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

internal sealed class BackoffTreeCommand : ToolCommand
{
    private readonly TreeFilesOptionSet _inputs = new(asksQuestions: false);
    private readonly Argument<string> _tree = Argument.Required("tree-out", "Where to write the tree.");
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Option<double> _minCount = Option.Real(
        "--min-count", 100, "The frames that earn a context its own state.", min: 0);

    public BackoffTreeCommand()
        : base(
            "backoff-tree",
            "A baseline: a state for each frequent context, and the monophone's for the rest.",
            "kltree backoff-tree --min-count=50 treeacc data/lang/phones/roots.int data/lang/topo tree")
    {
        Declare([.. _inputs.Arguments, _tree, _minCount, .. _inputs.Options, _binary]);
    }

    public override void Run(CommandContext context) => OtherTyingJobs.BuildBackoffTree(
        _inputs.Bind(context),
        context.Get(_minCount),
        context.GetOutput(_tree, _binary),
        context.Get(_binary),
        context.Run);
}
