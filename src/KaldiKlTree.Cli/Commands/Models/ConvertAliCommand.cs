using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Alignments;

namespace KaldiKlTree.Cli.Commands.Models;

internal sealed class ConvertAliCommand : ToolCommand
{
    private readonly Argument<string> _oldModel = Argument.Required("old-model", "The model of the alignments.");
    private readonly Argument<string> _newModel = Argument.Required("new-model", "The model to convert them to.");
    private readonly Argument<string> _newTree = Argument.Required("new-tree", "The tree of the new model.");
    private readonly Argument<string> _input = Argument.Required("alignments-rspecifier", "The old transition ids.");
    private readonly Argument<string> _output = Argument.Required("alignments-wspecifier", "The new ones.");

    private readonly Option<int> _factor = Option.Integer(
        "--frame-subsampling-factor", 1, "Old frames for each new frame.", 1, Limits.FramesInUtterance);

    private readonly Option<bool> _repeat = Option.Flag(
        "--repeat-frames", false, "Interleave the subsampled alignments of all offsets, to keep the length.");

    private readonly Option<bool> _reorder =
        Option.Flag("--reorder", true, "Put self-loops after the forward transition, as Kaldi's graphs do.");

    private readonly Option<string?> _phoneMap =
        Option.Text("--phone-map", "FILE", "Lines of an old phone id and the new one.");

    public ConvertAliCommand()
        : base(
            "convert-ali",
            "Rewrite alignments for another tree, topology or frame rate.",
            "kltree convert-ali mono/final.mdl kl/final.mdl kl/tree ark:mono/ali.1.gz 'ark:|gzip -c >kl/ali.1.gz'")
    {
        Remarks = "A phone whose topology or length changes gets a random path through its new HMM. Kaldi draws "
            + "another on every run; here, the same input always gives the same path.";
        Declare(_oldModel, _newModel, _newTree, _input, _output, _factor, _repeat, _reorder, _phoneMap);
    }

    public override void Run(CommandContext context)
    {
        TransitionModel from = TransitionModelReader.Read(context.Get(_oldModel), context.Io);
        TransitionModel to = TransitionModelReader.Read(context.Get(_newModel), context.Io);
        DecisionTree tree = TreeReader.Read(context.Get(_newTree), context.Io);
        TiedHmms hmms =
            ErrorContext.At($"{context.Get(_newModel)} and {context.Get(_newTree)}", () => new TiedHmms(to, tree));
        var check = new SystemCheck(context.Warn, PhoneTable.Unnamed);
        check.CheckModel(tree, context.Get(_newTree), to, context.Get(_newModel));
        if (context.Get(_phoneMap) is null && !from.Topology.Phones.SequenceEqual(to.Topology.Phones))
        {
            context.Warn(
                $"{context.Get(_oldModel)} and {context.Get(_newModel)} have different phones, "
                + $"{from.Topology.Phones.Length} and {to.Topology.Phones.Length}; unless each number stands for the "
                + "same phone in both, give --phone-map");
        }

        var converter = new AlignmentConverter(from, hmms, new ConversionOptions
        {
            SubsamplingFactor = context.Get(_factor),
            RepeatFrames = context.Get(_repeat),
            Reorder = context.Get(_reorder),
            PhoneMap = context.Get(_phoneMap) is { } map ? PhoneMapFile.Read(map, context.Io) : null,
        });
        if (converter.PhonesWithNewHmm.Count() is > 0 and int changed)
        {
            context.Log.Info(
                $"{changed} phones have another topology in the new model, and keep only their boundaries.");
        }

        using var reader = TableReader.Open(context.Get(_input), context.Io);
        using var writer = TableWriter.Create(context.Get(_output), context.Io);
        (int converted, int leftOut) =
            AlignmentTables.Convert(reader, converter, writer, context.Threads, context.Warn);
        writer.Commit();
        context.Log.Info($"Converted {converted} alignments and left out {leftOut}.");
    }
}
