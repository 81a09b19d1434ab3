using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class ArpabetQuestionsCommand : ToolCommand
{
    private readonly Argument<string> _phones =
        Argument.Required("phones.txt", "ARPAbet phones, with or without marks of stress and word position.");

    private readonly Argument<string> _output = Argument.Required("questions-out", "The phone sets to write.");

    private readonly Option<bool> _byName =
        Option.Flag("--names", false, "Write names, not numbers, as a start for questions of your own.");

    public ArpabetQuestionsCommand()
        : base(
            "arpabet-questions",
            "Write the built-in phonetic classes as phone sets for compile-questions.",
            "kltree arpabet-questions data/lang/phones.txt questions.int") =>
        Declare(_phones, _output, _byName);

    public override void Run(CommandContext context)
    {
        PhoneTable names = PhoneTableFile.Read(context.Get(_phones), context.Io);
        List<int[]> sets = ErrorContext.At(context.Get(_phones), () => Arpabet.PhoneSets(names));
        PhoneTable? spelling = context.Get(_byName) ? names : null;
        ByteTextWriter.WriteFile(context.Get(_output), context.Io, text => PhoneSetsFile.Write(text, sets, spelling));
        context.Log.Info($"Wrote {sets.Count} phone sets.");
    }
}
