using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Statistics;

namespace KaldiKlTree.Cli.Commands.Statistics;

internal sealed class SumTreeStatsCommand : ToolCommand
{
    private readonly Argument<string> _output = Argument.Required("tree-accs-out", "The sum to write.");
    private readonly Argument<string[]> _inputs = Argument.Many("tree-accs-in", "Statistics of one kind.", min: 0);
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Option<string?> _list =
        Option.Text("--list", "FILE", "Further inputs, one to a line, for more than a command line holds.");

    public SumTreeStatsCommand()
        : base(
            "sum-tree-stats",
            "Add up the statistics of several jobs.",
            "kltree sum-tree-stats treeacc 1.treeacc 2.treeacc")
    {
        Remarks = "Inputs are streamed, so memory does not grow with their number or size.";
        Declare(_output, _inputs, _binary, _list);
    }

    public override void Run(CommandContext context)
    {
        string? list = context.Get(_list);
        string[] inputs = [.. context.Get(_inputs), .. list is null ? [] : NameListFile.Read(list, context.Io)];
        if (inputs.Length == 0)
            throw new UsageException("expected the output and then at least one input, as arguments or in --list");

        StatisticsJobs.Sum(inputs, context.GetOutput(_output, _binary), context.Get(_binary), context.Run);
    }
}
