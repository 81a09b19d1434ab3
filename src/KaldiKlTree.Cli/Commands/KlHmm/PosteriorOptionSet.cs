using KaldiKlTree.Cli.Commands.Network;
using KaldiKlTree.Cli.Commands.Statistics;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.KlHmm;

namespace KaldiKlTree.Cli.Commands.KlHmm;

/// <summary>The options that say how a KL-HMM's frames become posteriors.</summary>
/// <param name="hasAlignments">Whether the frames have alignments, whose length they must have.</param>
internal sealed class PosteriorOptionSet(bool hasAlignments) : IOptionSet
{
    private readonly Option<PosteriorForm?> _form =
        Option.Choice<PosteriorForm>("--input", "What a table of posteriors holds; by default, judged by the values.");

    private readonly Option<string?> _network = Option.Text(
        "--network", "FILE", "Take features through this network. For a data directory, by default the model's own.");

    private readonly Option<string?> _utt2Spk = NetworkCommands.Utt2SpkOption();

    private readonly Option<string?> _codebook = Option.Text(
        "--codebook", "DIAG_GMM", "Take features, and use the posteriors of this diagonal GMM's Gaussians.");

    private readonly Option<int?> _classes = new AccumulationOptionSet().Classes;
    private readonly MatchingOptionSet _matching = new();

    public IEnumerable<Option> Options =>
        [_form, _classes, .. hasAlignments ? _matching.Options : [_matching.Stride], _network, _utt2Spk, _codebook];

    public PosteriorSource Bind(CommandContext context, Argument<string> frames)
    {
        if (context.Get(_form) is not null && context.Get(_network) is not null)
            throw new UsageException("--network takes features, and --input describes posteriors; give one of them");
        if (context.Get(_codebook) is not null && (context.Get(_form) is not null || context.Get(_network) is not null))
            throw new UsageException("--codebook turns features into posteriors; drop --input and --network");
        if (context.Get(_classes) is not null && context.Get(_form) != PosteriorForm.SparsePosteriors)
            throw new UsageException("--num-classes is only for --input=sparse-posteriors; drop it");

        return new PosteriorSource(context.Get(frames))
        {
            Form = context.Get(_form),
            Classes = context.Get(_classes),
            Matching = hasAlignments ? _matching.Bind(context) : new() { Stride = context.Get(_matching.Stride) },
            Network = context.Get(_network),
            Utt2Spk = context.Get(_utt2Spk),
            Codebook = context.Get(_codebook) is { } codebook ? CodebookReader.Read(codebook, context.Io) : null,
        };
    }
}
