using KaldiKlTree.Core.Network;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Cli.Commands.Network;

internal sealed class AuxComputeCommand : ToolCommand
{
    private readonly Argument<string> _network = Argument.Required("network", "From tie or aux-train.");
    private readonly Argument<string> _features = Argument.Required("features", "A data directory or an rspecifier.");
    private readonly Argument<string> _output = Argument.Required("wspecifier", "The log-posteriors to write.");
    private readonly Option<string?> _utt2Spk = NetworkCommands.Utt2SpkOption();

    private readonly Option<NetworkScores> _outputs = Option.Choice(
        "--outputs",
        NetworkScores.Posteriors,
        "Log-posteriors, or those less the log-priors, which a decoder takes.");

    private readonly Option<int> _frameStep = Option.Integer(
        "--frame-subsampling-factor", 1, "Compute one frame in N, as for a chain model.",
        1, NetworkOptions.MaxFrameStep);

    public AuxComputeCommand()
        : base(
            "aux-compute",
            "Write an auxiliary network's log-posteriors for some features.",
            "kltree aux-compute exp/kl_tree/final.auxnet data/test ark:log-post.ark")
    {
        Remarks = "The states are numbered as the pdfs of gmm-init-mono --shared-phones.";
        Declare(_network, _features, _output, _outputs, _utt2Spk, _frameStep);
    }

    public override void Run(CommandContext context) =>
        new NetworkComputeJob(context.Get(_network), context.Get(_features), context.Get(_output))
        {
            Utt2Spk = context.Get(_utt2Spk),
            FrameStep = context.Get(_frameStep),
            Scores = context.Get(_outputs),
        }.Run(context.Run);
}
