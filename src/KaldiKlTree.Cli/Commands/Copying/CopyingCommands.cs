namespace KaldiKlTree.Cli.Commands.Copying;

internal static class CopyingCommands
{
    public static CommandGroup Create() => new("Copying between Kaldi's forms",
    [
        new CopyFeatsCommand(),
        new CopyIntVectorCommand(),
        new CopyTreeCommand(),
    ]);
}
