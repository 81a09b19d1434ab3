using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Htk;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ExportAliCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _model = Argument.Required("model", "The model of the alignments.");
    private readonly Argument<string> _input = Argument.Required("rspecifier", "Transition ids.");
    private readonly Argument<string> _output = Argument.Required("mlf-out", "The master label file to write.");

    private readonly Option<LabelLevel> _level =
        Option.Choice("--level", LabelLevel.Phone, "Labels as HVite -m writes them, or as HVite -f -m does.");

    private readonly Option<int> _period = HtkSymbols.Period();
    private readonly ContextOptionSet _contexts = new();

    public ExportAliCommand()
        : base(
            "ali",
            "Write alignments as a master label file of phones or states.",
            "kltree kaldi-to-htk ali --level=state lang/phones.txt exp/kl/final.mdl ark:exp/kl/ali.1.gz ali.mlf") =>
        Declare(_phones, _model, _input, _output, _level, _period, _contexts.WordInternal);

    public override void Run(CommandContext context)
    {
        PhoneTable names = context.ReadPhones(_phones);
        TransitionModel model = TransitionModelReader.Read(context.Get(_model), context.Io);
        HtkAlphabet.RequireNames(names, model.Topology.Phones);
        new SystemCheck(context.Warn, names).CheckNames(model.Topology, context.Get(_model));
        bool wordInternal = _contexts.Get(context, names, context.Get(_phones)).WordInternal == true;
        WordPositionPhones? positions = wordInternal ? new WordPositionPhones(names) : null;
        var exporter = new LabelExporter(model, names, context.Get(_level), context.Get(_period), positions);
        HtkTables.ExportLabels(exporter, context.Get(_input), context.Get(_output), context.Run);
    }
}
