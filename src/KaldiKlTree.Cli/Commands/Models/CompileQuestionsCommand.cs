using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class CompileQuestionsCommand : ToolCommand
{
    private readonly Argument<string> _topology = Argument.Required("topo", "The topology, or a model.");
    private readonly Argument<string> _sets = Argument.Required("questions", "A set of phones on each line.");
    private readonly Argument<string> _output = Argument.Required("questions-out", "The compiled questions to write.");
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Option<int> _width =
        Option.Integer("--context-width", 3, "Phones in a context, as in acc-tree-stats.", 1, Limits.ContextWidth);

    private readonly Option<int> _centre =
        Option.Integer("--central-position", 1, "Has no effect, since every position gets the same questions.");

    private readonly Option<int> _refine = Option.Integer(
        "--num-iters-refine",
        0,
        "Passes in which build-tree moves single phones across a node's best question.",
        min: 0,
        max: Limits.RefinePasses);

    private readonly PhoneNamesOption _names = new();

    public CompileQuestionsCommand()
        : base(
            "compile-questions",
            "Turn sets of phones into the questions that build-tree reads.",
            "kltree compile-questions data/lang/topo questions.int questions.qst")
    {
        Declare(_topology, _sets, _output, _binary, _width, _centre, _refine);
        Declare(_names);
    }

    public override void Run(CommandContext context)
    {
        Topology topology = TopologyReader.Read(context.Get(_topology), context.Io);
        PhoneTable names = _names.Get(context, context.Get(_topology), context.Get(_sets));
        new SystemCheck(context.Warn, names).CheckNames(topology, context.Get(_topology));
        List<int[]> sets = PhoneSetsFile.Read(context.Get(_sets), context.Io, names);
        QuestionSet questions = ErrorContext.At(
            $"{context.Get(_sets)} and {context.Get(_topology)}",
            () => QuestionCompiler.Compile(
                sets, topology, context.Get(_width), context.Warn, context.Get(_refine), names));
        QuestionsWriter.Write(context.Get(_output), context.Io, context.Get(_binary), questions);
        context.Log.Info(
            $"Wrote {questions.Keys[^1].Sets.Count} questions for each of {context.Get(_width)} positions.");
    }
}
