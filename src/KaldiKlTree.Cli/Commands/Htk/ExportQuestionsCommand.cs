using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ExportQuestionsCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();

    private readonly Argument<string> _input =
        Argument.Required("questions", "Compiled questions, phone sets by number or name, or 'arpabet'.");

    private readonly Argument<string> _output = Argument.Required("hed-out", "The script to write.");
    private readonly Option<int> _centre = new WindowOptionSet().CentralPosition;

    public ExportQuestionsCommand()
        : base(
            "questions",
            "Write questions as QS commands.",
            "kltree kaldi-to-htk questions lang/phones.txt questions.qst questions.hed") =>
        Declare(_phones, _input, _output, _centre);

    public override void Run(CommandContext context)
    {
        PhoneTable names = context.ReadPhones(_phones);
        var source = QuestionSource.Read(context.Get(_input), context.Io, names);
        IReadOnlyList<HtkQuestion> questions =
            ErrorContext.At(source.Name, () => source.ToHtk(names, context.Get(_centre), context.Warn));
        ByteTextWriter.WriteFile(
            context.Get(_output), context.Io, text => HtkScriptWriter.WriteQuestions(text, questions));
        context.Log.Info($"Wrote {questions.Count} questions.");
    }
}
