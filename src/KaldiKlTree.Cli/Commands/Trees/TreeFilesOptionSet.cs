using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Pipeline.Statistics;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

/// <summary>The files that a tree is made from.</summary>
/// <param name="asksQuestions">Whether the command takes questions.</param>
internal sealed class TreeFilesOptionSet(bool asksQuestions = true) : IOptionSet
{
    private readonly Argument<string> _roots = Argument.Required(
        "roots-file", "Which phones start out together: phones/roots.int.");

    private readonly Argument<string> _questions = Argument.Required(
        "questions-file", "Questions from compile-questions.");

    private readonly Argument<string> _topology = Argument.Required(
        "topo-file", "The topology: the lang directory's topo, or a model.");

    private readonly StatisticsOptionSet _statistics = new();
    private readonly WindowOptionSet _window = new();
    private readonly PhoneNamesOption _names = new();

    public Argument[] Arguments => asksQuestions
        ? [_statistics.Argument, _roots, _questions, _topology]
        : [_statistics.Argument, _roots, _topology];

    public IEnumerable<Option> Options => [.. _window.Options, .. _statistics.Options, .. _names.Options];

    public TreeFiles Bind(CommandContext context)
    {
        ContextWindow window = _window.Get(context);
        string roots = context.Get(_roots);
        string topology = context.Get(_topology);
        string? questions = asksQuestions ? context.Get(_questions) : null;
        PhoneTable names = _names.Get(context, roots, topology);
        (StatisticsSource statistics, string? chosenBy) =
            asksQuestions ? _statistics.BindWithNote(context) : (_statistics.Bind(context), null);
        return new TreeFiles(statistics, roots, questions, topology, window, names) { ChosenBy = chosenBy };
    }
}
