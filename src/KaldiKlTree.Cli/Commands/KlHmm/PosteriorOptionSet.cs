using KaldiKlTree.Cli.Commands.Network;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Pipeline.KlHmm;

namespace KaldiKlTree.Cli.Commands.KlHmm;

/// <summary>The options that say how a KL-HMM's frames become posteriors.</summary>
internal sealed class PosteriorOptionSet : IOptionSet
{
    private readonly Option<PosteriorForm?> _form =
        Option.Choice<PosteriorForm>("--input", "What a table of posteriors holds; by default, judged by the values.");

    private readonly Option<string?> _network = Option.Text(
        "--network", "FILE", "Take features through this network. For a data directory, by default the model's own.");

    private readonly Option<string?> _utt2Spk = NetworkCommands.Utt2SpkOption();

    public IEnumerable<Option> Options => [_form, _network, _utt2Spk];

    public PosteriorSource Bind(CommandContext context, Argument<string> frames)
    {
        if (context.Get(_form) is not null && context.Get(_network) is not null)
            throw new UsageException("--network takes features, and --input describes posteriors; give one of them");

        return new PosteriorSource(context.Get(frames))
        {
            Form = context.Get(_form),
            Network = context.Get(_network),
            Utt2Spk = context.Get(_utt2Spk),
        };
    }
}
