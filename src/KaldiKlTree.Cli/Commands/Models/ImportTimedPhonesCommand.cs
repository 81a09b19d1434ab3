using KaldiKlTree.Cli.Commands.Network;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.TimedPhones;
using KaldiKlTree.Pipeline.TimedPhones;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class ImportTimedPhonesCommand : ToolCommand
{
    private const double MinFrameShift = 0.0001, MaxFrameShift = 0.5;

    private readonly Argument<string> _lang = Argument.Required("lang-dir", "The phones and their topology.");

    private readonly Argument<string> _labels =
        Argument.Required("timed-phones", "A CTM of phones, a TextGrid, or a folder with TextGrids at any depth.");

    private readonly Argument<string> _folder =
        Argument.Required("ali-dir", "The directory to write, with a monophone model and tree.");

    private readonly Option<string?> _tier = Option.Text(
        "--tier", "NAME", "The TextGrids' tier of phones. By default, 'phones' or each 'speaker - phones'.");

    private readonly Option<double> _frameShift = Option.Real(
        "--frame-shift", TimedPhoneOptions.UsualFrameShift, "Seconds in a frame of the features.", MinFrameShift);

    private readonly Option<string?> _frames = Option.Text(
        "--frames", "DATA", "A data directory or rspecifier. Each alignment gets the length of its features.");

    private readonly Option<int> _lengthTolerance = Option.Integer(
        "--length-tolerance",
        TimedPhoneOptions.UsualLengthTolerance,
        "Leave out an utterance whose audio differs from its features by more frames.",
        min: 0);

    private readonly Option<string?> _realign = Option.Text(
        "--realign", "DATA", "As --frames, and train a network on those features to place the states in each phone.");

    private readonly TrainingOptionSet _training = new(NetworkOptions.ForAligning);

    public ImportTimedPhonesCommand()
        : base(
            "import-ali",
            "Make an alignment directory from a CTM or TextGrids.",
            "kltree import-ali --frames=data/train data/lang mfa_output exp/ali") =>
        Declare(
            [_lang, _labels, _folder, _tier, _frameShift, _frames, _lengthTolerance, _realign, .. _training.Options]);

    public override void Run(CommandContext context)
    {
        string? realign = context.Get(_realign);
        string? frames = context.Get(_frames);
        double frameShift = context.Get(_frameShift);
        if (frameShift > MaxFrameShift)
            throw new UsageException($"--frame-shift is in seconds; for {frameShift} ms, give {frameShift / 1000}");
        if (realign is not null && frames is not null && realign != frames)
            throw new UsageException("--realign fits the alignments to its own features; leave out --frames");
        if (realign is null && _training.Options.FirstOrDefault(context.IsGiven) is { } unused)
            context.Warn($"{unused.Name} has no effect without --realign");
        if ((realign ?? frames) is null && context.IsGiven(_lengthTolerance))
            context.Warn("--length-tolerance has no effect without --frames or --realign");

        var job = new ImportAlignmentsJob(context.Get(_lang), context.Get(_labels), context.Get(_folder))
        {
            Tier = context.Get(_tier),
            Options = new() { FrameShift = frameShift, LengthTolerance = context.Get(_lengthTolerance) },
            Features = realign ?? frames,
            Realignment = realign is null ? null : _training.Bind(context),
        };
        context.Log.Summary(job.Run(context.Run));
    }
}
