using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Alignments;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class AliToPhonesCommand : ToolCommand
{
    private readonly Argument<string> _model = Argument.Required("model", "The model of the alignments.");
    private readonly Argument<string> _input = Argument.Required("alignments-rspecifier", "Transition ids.");

    private readonly Argument<string> _output =
        Argument.Required("phones-wspecifier", "Phone ids; with --ctm-output, a file and not a table.");

    private readonly Option<bool> _perFrame = Option.Flag("--per-frame", false, "Give the phone of every frame.");
    private readonly Option<bool> _lengths = Option.Flag("--write-lengths", false, "Give each phone with its frames.");
    private readonly Option<bool> _ctm =
        Option.Flag("--ctm-output", false, "Give each phone with its times, as a CTM.");
    private readonly Option<double> _frameShift =
        Option.Real("--frame-shift", 0.01, "Seconds in a frame, for a CTM.", 0);

    public AliToPhonesCommand()
        : base(
            "ali-to-phones",
            "Turn alignments into phones, with their lengths or times if wanted.",
            "kltree ali-to-phones --ctm-output exp/kl/final.mdl ark:exp/kl/ali.1.gz phones.ctm") =>
        Declare(_model, _input, _output, _perFrame, _lengths, _ctm, _frameShift);

    public override void Run(CommandContext context)
    {
        bool perFrame = context.Get(_perFrame), withLengths = context.Get(_lengths);
        if (perFrame && withLengths)
            throw new UsageException("--per-frame and --write-lengths ask for different outputs; give one of them");

        TransitionModel model = TransitionModelReader.Read(context.Get(_model), context.Io);
        if (context.Get(_ctm))
        {
            ByteTextWriter.WriteFile(context.Get(_output), context.Io, text =>
                ForEachUtterance(context, model, new CtmWriter(text, (float)context.Get(_frameShift)).Write));
            return;
        }

        using var writer = TableWriter.Create(context.Get(_output), context.Io);
        ForEachUtterance(context, model, (key, phones) =>
        {
            if (withLengths)
                writer.WritePairs(key, [.. phones.Select(p => (p.Phone, p.Length))]);
            else
            {
                writer.WriteIntegers(
                    key, [.. phones.SelectMany(p => Enumerable.Repeat(p.Phone, perFrame ? p.Length : 1))]);
            }
        });
        writer.Commit();
    }

    private void ForEachUtterance(
        CommandContext context, TransitionModel model, Action<string, List<PhoneSegment>> write) =>
        AlignmentTables.SplitIntoPhones(model, context.Get(_input), write, context.Run);
}
