using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Htk;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportAliCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _model = Argument.Required("model", "The model whose transition ids are wanted.");
    private readonly Argument<string> _tree = Argument.Required("tree", "The tree of that model.");
    private readonly Argument<string> _labels = HtkSymbols.Labels();
    private readonly Argument<string> _output = Argument.Required("wspecifier", "The alignments to write.");
    private readonly Option<int> _period = HtkSymbols.Period();

    private readonly Option<bool> _reorder =
        Option.Flag("--reorder", true, "Write each state's self-loops last, as Kaldi does.");

    private readonly Option<string?> _differences = Option.Text(
        "--differences", "FILE", "List the frames whose tied state differs from their label here, as CSV, and go on.");

    private readonly Option<int> _keyFolders = HtkSymbols.KeyFolders();
    private readonly ContextOptionSet _contexts = new();

    public ImportAliCommand()
        : base(
            "ali",
            "Turn state-level or phone-level labels into transition ids.",
            "kltree htk-to-kaldi ali lang/phones.txt lang/mono.mdl lang/mono.tree aligned.mlf ark:ali.ark")
    {
        Declare(_phones, _model, _tree, _labels, _output, _period, _reorder, _differences, _keyFolders);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        PhoneTable names = context.ReadPhones(_phones);
        TransitionModel model = TransitionModelReader.Read(context.Get(_model), context.Io);
        DecisionTree tree = TreeReader.Read(context.Get(_tree), context.Io);
        TiedHmms hmms =
            ErrorContext.At($"{context.Get(_model)} and {context.Get(_tree)}", () => new TiedHmms(model, tree));
        var check = new SystemCheck(context.Warn, names);
        check.CheckNames(model.Topology, context.Get(_model));
        check.CheckModel(tree, context.Get(_tree), model, context.Get(_model));

        var options = new LabelOptions(context.Get(_period), _contexts.Get(context, names, context.Get(_phones)))
        {
            Reorder = context.Get(_reorder),
            ListsDifferences = context.Get(_differences) is not null,
        };
        LabelImporter importer = ErrorContext.At(context.Get(_tree), () => new LabelImporter(hmms, names, options));
        IEnumerable<Transcription> labels =
            LabelReader.Read(context.Get(_labels), context.Io, context.Get(_keyFolders));
        HtkTables.ImportLabels(importer, labels, context.Get(_output), context.Get(_differences), context.Run);
    }
}
