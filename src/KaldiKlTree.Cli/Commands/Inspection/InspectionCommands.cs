namespace KaldiKlTree.Cli.Commands.Inspection;

internal static class InspectionCommands
{
    public static CommandGroup Create() => new("Looking inside a tree",
    [
        new TreeInfoCommand(),
        new TiedStatesCommand(),
        new DrawTreeCommand(),
        new ReportCommand(),
    ]);
}
