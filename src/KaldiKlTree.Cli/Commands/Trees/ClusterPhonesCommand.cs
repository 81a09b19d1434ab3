using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

internal sealed class ClusterPhonesCommand : ToolCommand
{
    private readonly StatisticsOptionSet _statistics = new();
    private readonly WindowOptionSet _window = new();
    private readonly PhoneNamesOption _names = new();

    private readonly Argument<string> _sets = Argument.Required(
        "phone-sets-in", "Phones that stay together, a set to a line: phones/sets.int.");

    private readonly Argument<string> _clusters = Argument.Required(
        "clustered-phones-out", "Where to write the clusters, one to a line.");

    private readonly Option<Mode> _mode = Option.Choice(
        "--mode", Mode.Questions, "Nested sets to ask about, or --num-classes disjoint ones.");

    private readonly Option<int> _classes = Option.Integer("--num-classes", -1, "How many classes k-means makes.");

    private readonly Option<int[]> _pdfClasses = Option.IntegerList(
        "--pdf-class-list", [1], "The states by which phones are compared.");

    public ClusterPhonesCommand()
        : base(
            "cluster-phones",
            "Cluster phones that sound alike, to make the questions of a tree.",
            "kltree cluster-phones treeacc data/lang/phones/sets.int questions.int")
    {
        Remarks = "As in Kaldi, --context-width is accepted and not used.";
        Declare(
        [
            _statistics.Argument, _sets, _clusters,
            _mode, _classes, _pdfClasses, .. _window.Options, .. _statistics.Options, .. _names.Options,
        ]);
    }

    private enum Mode
    {
        Questions,
        KMeans,
    }

    public override void Run(CommandContext context)
    {
        string setsFile = context.Get(_sets);
        PhoneTable names = _names.Get(context, setsFile);
        List<int[]> sets = PhoneSetsFile.Read(setsFile, context.Io, names);
        Mode mode = context.Get(_mode);
        int classes = context.Get(_classes);
        if (mode == Mode.Questions && classes != -1)
            throw new UsageException("--num-classes goes with --mode=k-means; add that, or leave it out");
        if (mode == Mode.KMeans && (classes < 2 || classes > sets.Count))
        {
            throw new UsageException(
                $"--mode=k-means needs --num-classes from 2 to {sets.Count}, the number of sets in {setsFile}");
        }

        var job = new ClusterPhonesJob(
            _statistics.Bind(context), context.Get(_window.CentralPosition), context.Get(_pdfClasses), names)
        {
            ClassCount = mode == Mode.KMeans ? classes : null,
        };
        job.Run(sets, setsFile, context.Get(_clusters), context.Run);
        _statistics.LeaveNote(context);
    }
}
