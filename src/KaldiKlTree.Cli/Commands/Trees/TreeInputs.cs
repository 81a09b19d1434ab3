using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Trees;

/// <summary>The files that a tree is made from. The small ones are checked before the statistics are loaded.</summary>
/// <param name="asksQuestions">Whether the command takes questions.</param>
internal sealed class TreeInputs(bool asksQuestions = true) : IOptionSet
{
    private readonly Argument<string> _roots = Argument.Required(
        "roots-file", "Which phones start out together: phones/roots.int.");

    private readonly Argument<string> _questions = Argument.Required(
        "questions-file", "Questions from compile-questions.");

    private readonly Argument<string> _topology = Argument.Required(
        "topo-file", "The topology: the lang directory's topo.");

    private readonly StatisticsInput _statistics = new();
    private readonly WindowOptionSet _window = new();
    private readonly PhoneNamesOption _names = new();

    public Argument[] Arguments => asksQuestions
        ? [_statistics.Argument, _roots, _questions, _topology]
        : [_statistics.Argument, _roots, _topology];

    public IEnumerable<Option> Options => [.. _window.Options, .. _statistics.Options, .. _names.Options];

    public (TreeSetup Setup, StatisticsTable Statistics, Criterion Criterion) Load(CommandContext context)
    {
        ContextWindow window = _window.Get(context);
        string roots = context.Get(_roots), topology = context.Get(_topology);
        string questions = asksQuestions ? context.Get(_questions) : "";
        PhoneTable names = _names.Get(context, roots, topology);
        var setup = new TreeSetup(
            window,
            RootsFile.Read(roots, context.Io, names),
            TopologyReader.Read(topology, context.Io).PdfClassCounts(),
            asksQuestions ? QuestionsReader.Read(questions, context.Io) : new QuestionSet([]))
        {
            Names = names,
            Sources = (roots, topology, questions, _statistics.Source(context)),
        };
        setup.Check(context.Warn);

        (StatisticsTable statistics, Criterion criterion) = _statistics.Load(context, window.CentralPosition, names);
        setup.WarnOfUnseen(setup.Check(statistics), context.Warn);
        return (setup, statistics, criterion);
    }
}
