using KaldiKlTree.Core.Trees;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

internal sealed class BuildTreeTwoLevelCommand : ToolCommand
{
    private readonly TreeFilesOptionSet _inputs = new();
    private readonly Argument<string> _tree = Argument.Required("tree-out", "Where to write the large tree.");
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Argument<string> _mapping = Argument.Required(
        "mapping-out", "Where to write the small tree's leaf for each of its leaves.");

    private readonly Option<int> _first = Option.Integer(
        "--max-leaves-first", 1000, "The most leaves of the small tree.");

    private readonly Option<int> _second = Option.Integer(
        "--max-leaves-second", 5000, "The most leaves of the large tree.");

    private readonly Option<bool> _merge = Option.Flag(
        "--cluster-leaves", true, "Merge leaves of the large tree afterwards.");

    public BuildTreeTwoLevelCommand()
        : base(
            "build-tree-two-level",
            "Grow a small tree and a large one below it, as tied-mixture systems need.",
            "kltree build-tree-two-level --max-leaves-first=300 treeacc roots.int questions.qst topo tree tree.map")
    {
        Declare([.. _inputs.Arguments, _tree, _mapping, _first, _second, _merge, .. _inputs.Options, _binary]);
    }

    public override void Run(CommandContext context)
    {
        var fine = new TreeOptions
        {
            MaxLeaves = context.Get(_second),
            Threshold = 0,
            MergeThreshold = context.Get(_merge) ? -1 : 0,
            RoundLeaves = false,
        };
        (string, string)[] figures = OtherTyingJobs.BuildTwoLevelTree(
            _inputs.Bind(context),
            context.Get(_first),
            fine,
            (context.GetOutput(_tree, _binary), context.GetOutput(_mapping, _binary), context.Get(_binary)),
            context.Run);
        context.Log.Summary(figures);
    }
}
