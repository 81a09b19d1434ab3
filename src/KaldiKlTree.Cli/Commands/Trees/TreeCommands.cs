namespace KaldiKlTree.Cli.Commands.Trees;

internal static class TreeCommands
{
    public static CommandGroup Create() => new("Questions and trees",
    [
        new ClusterPhonesCommand(),
        new BuildTreeCommand(),
        new BuildTreeTwoLevelCommand(),
        new ClusterStatesCommand(),
        new BackoffTreeCommand(),
        new CheckCriterionCommand(),
    ]);
}
