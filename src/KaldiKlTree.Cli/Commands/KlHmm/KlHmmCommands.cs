namespace KaldiKlTree.Cli.Commands.KlHmm;

internal static class KlHmmCommands
{
    public static CommandGroup Create() => new("KL-HMMs",
    [
        new KlHmmTrainCommand(),
        new KlHmmScoreCommand(),
    ]);
}
