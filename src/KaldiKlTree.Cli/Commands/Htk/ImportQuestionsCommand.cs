using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportQuestionsCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _topology = Argument.Required("topo", "The topology.");
    private readonly Argument<string> _script = Argument.Required("hed", "An HHEd script, or a trees file.");
    private readonly Argument<string> _output = Argument.Required("qst-out", "The compiled questions to write.");
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Option<int> _width =
        Option.Integer("--context-width", 3, "Phones in a context.", 1, Limits.ContextWidth);

    private readonly Option<int> _centre = HtkSymbols.CentralPosition();

    public ImportQuestionsCommand()
        : base(
            "questions",
            "Turn QS commands into compiled questions, with left and right kept apart.",
            "kltree htk-to-kaldi questions lang/phones.txt lang/topo tree.hed questions.qst") =>
        Declare(_phones, _topology, _script, _output, _binary, _width, _centre);

    public override void Run(CommandContext context)
    {
        var window = new ContextWindow(context.Get(_width), context.Get(_centre));
        if (window.CentralPosition >= window.Width)
            throw new UsageException($"--central-position must be less than --context-width, which is {window.Width}");

        PhoneTable names = context.ReadPhones(_phones);
        Topology topology = TopologyReader.ReadFile(context.Get(_topology), context.Io);
        QuestionSet questions = QuestionSource.Load(context.Get(_script), context.Io, names, topology, window);
        QuestionsWriter.Write(context.Get(_output), context.Io, context.Get(_binary), questions);
        context.Log.Info(
            $"Wrote {string.Join(", ", questions.Keys.Skip(1).Select(key => key.Sets.Count))} questions for the "
            + "positions from left to right.");
    }
}
