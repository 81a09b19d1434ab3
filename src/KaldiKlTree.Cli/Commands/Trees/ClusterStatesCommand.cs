using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Pipeline.Statistics;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

internal sealed class ClusterStatesCommand : ToolCommand
{
    private readonly StatisticsOptionSet _statistics = new();
    private readonly WindowOptionSet _window = new();
    private readonly PhoneNamesOption _names = new();

    private readonly Argument<string> _table = Argument.Required(
        "csv-out", "Where to write the tying, in the columns of tied-states.csv.");

    private readonly Option<int?> _clusters = Option.Integer(
        "--num-clusters", "How many tied states to make. Required.", min: 1);

    public ClusterStatesCommand()
        : base(
            "cluster-states",
            "A baseline: tie the seen contexts bottom up, with no questions.",
            "kltree cluster-states --num-clusters=2000 --phones=data/lang/phones.txt treeacc tied-states.csv")
    {
        Remarks = "Only contexts of one phone and pdf class are tied, " +
            "unless fewer clusters are wanted than there are such states.";
        Declare(
        [
            _statistics.Argument, _table,
            _clusters, .. _window.Options, .. _statistics.Options, .. _names.Options,
        ]);
    }

    public override void Run(CommandContext context)
    {
        if (context.Get(_clusters) is not int clusters)
            throw new UsageException("give the number of tied states, as in --num-clusters=2000");
        PhoneTable names = _names.Get(context);
        StatisticsSource source = _statistics.Bind(context);
        ScoredStatistics statistics = source.Load(context.Get(_window.CentralPosition), names, context.Run);
        if (!statistics.Criterion.HasCost)
            throw new UsageException("overlap has no cost by which states could be merged; use --criterion=entropy");

        StatisticsTable table = statistics.Table;
        ContextWindow window = _window.Options.Any(context.IsGiven) || table.CentralPosition is not int central
            ? _window.Get(context)
            : new ContextWindow(table.ContextWidth, central);
        table.RequireWindow(window, source.Name);
        OtherTyingJobs.ClusterStates(statistics, window, clusters, (context.Get(_table), names), context.Run);
    }
}
