namespace KaldiKlTree.Cli.Commands.Models;

internal static class ModelCommands
{
    public static CommandGroup Create() => new("Models and alignments",
    [
        new ArpabetQuestionsCommand(),
        new CompileQuestionsCommand(),
        new MakeTransitionModelCommand(),
        new CopyTransitionModelCommand(),
        new ImportTimedPhonesCommand(),
        new ConvertAliCommand(),
        new AliToPdfCommand(),
        new AliToPhonesCommand(),
    ]);
}
