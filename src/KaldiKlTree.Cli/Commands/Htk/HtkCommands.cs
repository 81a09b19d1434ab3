namespace KaldiKlTree.Cli.Commands.Htk;

internal static class HtkCommands
{
    public static CommandGroup Create() => new("HTK",
    [
    ]);
}
