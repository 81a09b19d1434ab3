using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Commands.Trees;

internal sealed class ClusterStatesCommand : ToolCommand
{
    private readonly StatisticsInput _statistics = new();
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
        int givenPosition = context.Get(_window.CentralPosition);
        (StatisticsTable statistics, Criterion criterion) = _statistics.Load(context, givenPosition, names);
        if (!criterion.HasCost)
            throw new UsageException("overlap has no cost by which states could be merged; use --criterion=entropy");

        ContextWindow window = _window.Options.Any(context.IsGiven) || statistics.CentralPosition is not int central
            ? _window.Get(context)
            : new ContextWindow(statistics.ContextWidth, central);
        statistics.PdfClassCounts(window, _statistics.Source(context));
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = context.Threads };
        int[] clusterOf = StateClusterer.Cluster(statistics, window.CentralPosition, criterion, clusters, parallel);

        ByteTextWriter.WriteFile(context.Get(_table), context.Io, text =>
        {
            using var table = new TiedStatesWriter(text, window, names);
            for (int row = 0; row < statistics.Count; row++)
                table.Write(statistics.ContextOf(row), clusterOf[row], statistics.FramesOf(row));
        });
        context.Log.Info($"Tied {statistics.Count:N0} contexts into {clusterOf.Max() + 1:N0} states.");
    }
}
