namespace KaldiKlTree.Cli.Commands.Statistics;

internal static class StatisticsCommands
{
    public static CommandGroup Create() => new("Statistics",
    [
        new AccTreeStatsCommand(),
        new SumTreeStatsCommand(),
    ]);
}
