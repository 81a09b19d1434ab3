using KaldiKlTree.Core.Network;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Cli.Commands.Network;

internal sealed class AuxTrainCommand : ToolCommand
{
    private readonly Argument<string> _lang = Argument.Required("lang-dir", "The lang directory of the alignments.");

    private readonly Argument<string> _alignments =
        Argument.Required("ali-dir", "Alignments of any model, which give each frame its monophone state.");

    private readonly Argument<string> _features =
        Argument.Required("features", "A data directory, or an rspecifier in which JOB stands for each job.");

    private readonly Argument<string> _output = Argument.Required("network-out", "The network to write.");
    private readonly TrainingOptionSet _training = new(NetworkOptions.ForTrees);
    private readonly Option<int> _tolerance = new MatchingOptionSet().Tolerance;
    private readonly Option<string?> _utt2Spk = NetworkCommands.Utt2SpkOption();
    private readonly Option<bool> _binary = Option.Flag("--binary", true, "Write the binary form, not text.");

    public AuxTrainCommand()
        : base(
            "aux-train",
            "Train the network that tie would train, alone.",
            "kltree aux-train data/lang exp/mono_ali data/train exp/final.auxnet") =>
        Declare([_lang, _alignments, _features, _output, .. _training.Options, _tolerance, _utt2Spk, _binary]);

    public override void Run(CommandContext context)
    {
        var job = new NetworkTrainJob(
            context.Get(_lang),
            context.Get(_alignments),
            context.Get(_features),
            context.GetOutput(_output, _binary))
        {
            Options = _training.Bind(context, context.Get(_tolerance)),
            Utt2Spk = context.Get(_utt2Spk),
            Binary = context.Get(_binary),
        };
        context.Log.Summary(job.Run(context.Run));
    }
}
