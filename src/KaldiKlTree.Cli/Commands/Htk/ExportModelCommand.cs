using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Pipeline.Htk;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ExportModelCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _model = Argument.Required("model", "A GMM model, such as final.mdl.");
    private readonly Argument<string> _tree = Argument.Required("tree", "Its tree.");
    private readonly Argument<string> _folder = Argument.Required("out-dir", "For hmmdefs, tiedlist and trees.");

    private readonly Option<ParameterKind> _kind = Option.Custom(
        "--kind", "KIND", "USER", "What HTK is to call the features, such as MFCC_0_D_A.", ParameterKind.ParseWritable);

    private readonly Option<bool> _energyFirst = Option.Flag(
        "--energy-first", false, "The model has C0 or the energy first in each block; move it last, as in HTK.");

    private readonly Option<string?> _independent =
        HtkSymbols.PhoneList("--ci-phones", "Phones to list without neighbours, such as sil.");

    private readonly Option<double> _floor =
        Option.Real("--var-floor", ModelExport.DefaultVarianceFloor, "The least variance when HERest trains on.", 0);

    private readonly Option<string?> _floorFile =
        Option.Text("--var-floor-vector", "FILE", "A Kaldi vector with that floor for each dimension.");

    private readonly Option<bool> _binary = Option.Flag("--binary", false, "Write hmmdefs in HTK's binary form.");
    private readonly ContextOptionSet _contexts = new();

    public ExportModelCommand()
        : base(
            "model",
            "Write a Kaldi GMM model as HTK's models, tied list and trees.",
            "kltree kaldi-to-htk model lang/phones.txt exp/tri/final.mdl exp/tri/tree htk")
    {
        Remarks = "Decode with 'HVite -C htk/hvite.conf -H htk/hmmdefs ... htk/tiedlist'. The last line of the log "
            + "says which features the models need.";
        Declare(_phones, _model, _tree, _folder, _kind, _energyFirst, _independent, _floor, _floorFile, _binary);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        if (context.Get(_floorFile) is not null && context.IsGiven(_floor))
            throw new UsageException("--var-floor and --var-floor-vector both set the floor; give one of them");

        PhoneTable names = context.ReadPhones(_phones);
        var export = new ModelExport(names, context.Get(_model), context.Get(_tree), context.Get(_folder))
        {
            Kind = context.Get(_kind),
            Contexts = _contexts.Get(context, names, context.Get(_phones)),
            ContextIndependent = context.GetPhones(_independent, names),
            VarianceFloor = context.Get(_floor),
            VarianceFloorFile = context.Get(_floorFile),
            EnergyFirst = context.Get(_energyFirst),
            Binary = context.Get(_binary),
        };
        export.Run(context.Run);
    }
}
