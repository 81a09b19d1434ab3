namespace KaldiKlTree.Cli.Commands.Htk;

internal static class HtkCommands
{
    public static CommandGroup Create() => new("HTK",
    [
        new Command("htk-to-kaldi", "Turn HTK's phones, features, labels, questions, models and trees into Kaldi's.")
        {
            new ImportLangCommand(),
            new ImportAliDirCommand(),
            new ImportFeatsCommand(),
            new ImportAliCommand(),
            new ImportQuestionsCommand(),
            new ImportStatsCommand(),
            new ImportTreeCommand(),
            new ImportModelCommand(),
        },
        new Command("kaldi-to-htk", "Turn Kaldi's features, alignments, questions, trees and models into HTK's.")
        {
            new ExportFeatsCommand(),
            new ExportAliCommand(),
            new ExportQuestionsCommand(),
            new ExportTreeCommand(),
            new ExportModelCommand(),
        },
    ]);
}
