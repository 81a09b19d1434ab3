using KaldiKlTree.Cli.Commands.Trees;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Report;

namespace KaldiKlTree.Cli.Commands.Inspection;

internal sealed class ReportCommand : ToolCommand
{
    private readonly Argument<string> _phones = Argument.Required("phones.txt", "The names of the phones.");
    private readonly Argument<string> _topology = Argument.Required("topo", "The topology, or a model.");
    private readonly Argument<string> _tree = Argument.Required("tree", "Any Kaldi tree.");
    private readonly Argument<string> _page = Argument.Required("html-out", "The page to write.");

    private readonly Option<string?> _statistics =
        Option.Text("--stats", "FILE", "Tree statistics, from which the counts and gains are computed.");

    private readonly Option<CriterionKind?> _criterion = StatisticsOptionSet.CriterionOption(
        "What the gains are measured in; by default, what build-tree would use on the statistics.");

    private readonly Option<string?> _compare =
        Option.Text("--compare", "TREE", "A second tree of the same phones: show where the two agree and differ.");

    private readonly Option<string?> _roots =
        Option.Text("--roots", "FILE", "The roots file; by default, the roots are told from the questions.");

    public ReportCommand()
        : base(
            "report",
            "Write a web page about a tree: charts, folding trees, context look-up.",
            "kltree report --stats=exp/tri1/treeacc data/lang/phones.txt data/lang/topo exp/tri1/tree tree.html") =>
        Declare(_phones, _topology, _tree, _page, _statistics, _criterion, _compare, _roots);

    public override void Run(CommandContext context)
    {
        if (context.IsGiven(_criterion) && !context.IsFromVariable(_criterion) && context.Get(_statistics) is null)
            throw new UsageException("--criterion has nothing to score; give --stats=FILE too");

        var files = new ReportFiles(context.Get(_phones), context.Get(_topology), context.Get(_tree))
        {
            Statistics = context.Get(_statistics),
            Kind = context.Get(_criterion),
            OtherTree = context.Get(_compare),
            Roots = context.Get(_roots),
        };
        ReportInput input = files.Read(context.Run);
        ByteTextWriter.WriteFile(context.Get(_page), context.Io, page => ReportPage.Write(page, input));
    }
}
