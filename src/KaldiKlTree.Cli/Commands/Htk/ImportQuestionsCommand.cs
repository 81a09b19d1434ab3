using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportQuestionsCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _topology = Argument.Required("topo", "The topology, or a model.");
    private readonly Argument<string> _script = Argument.Required("hed", "An HHEd script, or a trees file.");
    private readonly Argument<string> _output = Argument.Required("qst-out", "The compiled questions to write.");
    private readonly Option<bool> _binary = Option.Binary();

    private readonly WindowOptionSet _window = new();
    private readonly ContextOptionSet _contexts = new();

    public ImportQuestionsCommand()
        : base(
            "questions",
            "Turn QS commands into compiled questions, with left and right kept apart.",
            "kltree htk-to-kaldi questions lang/phones.txt lang/topo tree.hed questions.qst")
    {
        Declare(_phones, _topology, _script, _output, _binary, _contexts.WordInternal);
        Declare(_window);
    }

    public override void Run(CommandContext context)
    {
        ContextWindow window = _window.Get(context);
        PhoneTable names = context.ReadPhones(_phones);
        Topology topology = TopologyReader.Read(context.Get(_topology), context.Io);
        new SystemCheck(context.Warn, names).CheckNames(topology, context.Get(_topology));
        QuestionSet questions = QuestionSource.Load(context.Get(_script), context.Io, names, topology, window);
        if (_contexts.Get(context, names, context.Get(_phones)).WordInternal == true)
            questions = WordInternalQuestions.Restrict(questions, new WordPositionPhones(names), window);
        QuestionsWriter.Write(context.Get(_output), context.Io, context.Get(_binary), questions);
        string counts = string.Join(", ", questions.Keys.Where(key => key.Key >= 0).Select(key => key.Sets.Count));
        context.Log.Info($"Wrote {counts} questions for the positions from left to right.");
    }
}
