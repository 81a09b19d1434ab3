namespace KaldiKlTree.Cli.Commands.Network;

internal static class NetworkCommands
{
    public static CommandGroup Create() => new("The auxiliary network",
    [
        new AuxTrainCommand(),
        new AuxComputeCommand(),
    ]);

    public static Option<string?> Utt2SpkOption() => Option.Text(
        "--utt2spk", "FILE", "The speakers, whose means are subtracted. By default, the data directory's.");
}
