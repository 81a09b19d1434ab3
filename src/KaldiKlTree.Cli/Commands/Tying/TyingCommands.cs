namespace KaldiKlTree.Cli.Commands.Tying;

internal static class TyingCommands
{
    public static CommandGroup Create() => new("The main job",
    [
        new TieCommand(),
        new TieTaskCommand(),
    ]);
}
