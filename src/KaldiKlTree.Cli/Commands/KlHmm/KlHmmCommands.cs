using KaldiKlTree.Core.KlHmm;

namespace KaldiKlTree.Cli.Commands.KlHmm;

internal static class KlHmmCommands
{
    public static CommandGroup Create() => new("KL-HMMs",
    [
        new KlHmmTrainCommand(),
        new KlHmmScoreCommand(),
    ]);

    public static Option<PosteriorForm?> FormOption() =>
        Option.Choice<PosteriorForm>("--input", "What the network gives; by default, judged by the values.");
}
