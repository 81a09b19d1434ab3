using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Htk;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportModelCommand : ToolCommand
{
    private readonly Argument<string> _models = Argument.Required("mmf", "The models, as text or binary.");

    private readonly Argument<string> _list =
        Argument.Required("model-list", "The list that HVite takes with them, such as tiedlist.");

    private readonly Argument<string> _folder =
        Argument.Required("out-dir", "For final.mdl, tree, topo and phones.txt.");

    private readonly Option<string?> _trees =
        Option.Text("--trees", "FILE", "What HHEd's ST command saved, for the contexts that are not listed.");

    private readonly Option<string?> _macros =
        Option.Text("--macros", "MMF,...", "Files to read before <mmf>, like HTK's earlier -H options.");

    private readonly Option<string?> _phones =
        Option.Text("--phones", "FILE", "Number the phones as this phones.txt does, not in the order of the list.");

    private readonly Option<bool> _energyFirst = Option.Flag(
        "--energy-first", false, "Move C0 or the energy to the front of each block, where Kaldi's features have it.");

    private readonly Option<bool> _binary = Option.Binary();
    private readonly ContextOptionSet _contexts = new();

    public ImportModelCommand()
        : base(
            "model",
            "Turn a trained HTK system into a Kaldi GMM model and tree.",
            "kltree htk-to-kaldi model --trees=trees --macros=hmm15/macros hmm15/hmmdefs tiedlist exp/htk")
    {
        Remarks = "The list shows whether the system is word-internal, and which phones are context-free. The last "
            + "line of the log says which features the model needs.";
        Declare(_models, _list, _folder, _trees, _macros, _phones, _energyFirst, _binary);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        string[] macros = context.Get(_macros)?.Split(',', StringSplitOptions.RemoveEmptyEntries) ?? [];
        string? phonesFile = context.Get(_phones);
        PhoneTable? phones = phonesFile is null ? null : PhoneTableFile.Read(phonesFile, context.Io);
        var import = new ModelImport([.. macros, context.Get(_models)], context.Get(_list), context.Get(_folder))
        {
            TreesFile = context.Get(_trees),
            Phones = phones,
            Contexts = listed =>
                phonesFile is null ? _contexts.Get(context, listed) : _contexts.Get(context, listed, phonesFile),
            EnergyFirst = context.Get(_energyFirst),
            Binary = context.Get(_binary),
        };
        import.Run(context.Run);
    }
}
