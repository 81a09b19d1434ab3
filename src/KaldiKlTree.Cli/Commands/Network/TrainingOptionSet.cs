using KaldiKlTree.Core.Network;

namespace KaldiKlTree.Cli.Commands.Network;

/// <summary>The shape of an auxiliary network, and how it is trained.</summary>
internal sealed class TrainingOptionSet(NetworkOptions defaults) : IOptionSet
{
    private const int MaxEpochs = 1000, MinFrames = 1000, MaxFrames = 1_000_000_000;

    private readonly Option<int> _seed =
        Option.Integer(
            "--seed", defaults.Seed, "For the network's sample of frames, its first weights and its batches.");

    private readonly Option<NetworkTargets> _targets = Option.Choice(
        "--targets",
        defaults.Targets,
        "What the network learns: monophone states, or the pdfs of the alignments, as a hybrid recogniser does.");

    private readonly Option<int> _hiddenDimension = Option.Integer(
        "--hidden-dim", defaults.HiddenDimension, "Units in a hidden layer.", 1, NetworkOptions.MaxHiddenDimension);

    private readonly Option<int> _hiddenLayers = Option.Integer(
        "--hidden-layers", defaults.HiddenLayers, "Hidden layers.", 0, NetworkOptions.MaxHiddenLayers);

    private readonly Option<int> _context = Option.Integer(
        "--context", defaults.Context, "Frames on each side that the network sees.", 0, NetworkOptions.MaxContext);

    private readonly Option<int> _deltaOrder = Option.Integer(
        "--delta-order", defaults.DeltaOrder, "Orders of deltas to add to features.", 0, NetworkOptions.MaxDeltaOrder);

    private readonly Option<int?> _epochs = Option.Integer(
        "--epochs",
        "Passes over the network's sample. By default "
        + (defaults.Epochs is { } epochs
            ? $"{epochs}."
            : $"1, or up to {NetworkOptions.MaxDefaultEpochs} if it is small."),
        1,
        MaxEpochs);

    private readonly Option<int> _maxFrames = Option.Integer(
        "--max-frames", defaults.MaxFrames, "The most frames in that sample.", MinFrames, MaxFrames);

    private readonly Option<int> _silenceStep = Option.Integer(
        "--silence-step", defaults.SilenceStep, "Train on one in N frames of silence.", min: 1);

    private readonly Option<double> _learningRate = Option.Real(
        "--learning-rate", defaults.LearningRate, "Adam's first rate, which falls linearly to 0.", min: 0);

    public IEnumerable<Option> Options =>
    [
        _seed, _targets, _hiddenDimension, _hiddenLayers, _context, _deltaOrder, _epochs, _maxFrames, _silenceStep,
        _learningRate,
    ];

    public NetworkOptions Bind(CommandContext context, int lengthTolerance = 0) => new()
    {
        LengthTolerance = lengthTolerance,
        Seed = context.Get(_seed),
        Targets = context.Get(_targets),
        HiddenDimension = context.Get(_hiddenDimension),
        HiddenLayers = context.Get(_hiddenLayers),
        Context = context.Get(_context),
        DeltaOrder = context.Get(_deltaOrder),
        Epochs = context.Get(_epochs) ?? defaults.Epochs,
        MaxFrames = context.Get(_maxFrames),
        SilenceStep = context.Get(_silenceStep),
        LearningRate = context.Get(_learningRate),
    };
}
