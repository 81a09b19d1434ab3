namespace KaldiKlTree.Cli.Commands.Setup;

internal static class SetupCommands
{
    public static CommandGroup Create() => new("Setting up",
    [
        new LinkCommand(),
        new CompletionCommand(),
        new CompleteCommand(),
    ]);
}
