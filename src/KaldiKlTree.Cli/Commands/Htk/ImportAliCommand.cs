using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Trees;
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

    public ImportAliCommand()
        : base(
            "ali",
            "Turn state-level or phone-level labels into transition ids.",
            "kltree htk-to-kaldi ali lang/phones.txt lang/mono.mdl lang/mono.tree aligned.mlf ark:ali.ark") =>
        Declare(_phones, _model, _tree, _labels, _output, _period, _reorder);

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
        var importer = new LabelImporter(hmms, names, context.Get(_period), context.Get(_reorder));
        HtkTables.ImportLabels(importer, context.Get(_labels), context.Get(_output), context.Run);
    }
}
