using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ExportTreeCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _topology = Argument.Required("topo", "The topology, or a model.");

    private readonly Argument<string> _tree =
        Argument.Required("tree", "A tree over triphones, biphones or monophones.");

    private readonly Argument<string> _folder =
        Argument.Required("out-dir", "For trees, tiedlist, fulllist, physlist and tie.hed.");

    private readonly Option<string?> _independent =
        HtkSymbols.PhoneList("--ci-phones", "Phones to list without neighbours, such as sil.");

    private readonly ContextOptionSet _contexts = new();

    public ExportTreeCommand()
        : base(
            "tree",
            "Write a tree as HTK's trees, model lists and tying script.",
            "kltree kaldi-to-htk tree --ci-phones=sil --context-free=sp lang/phones.txt lang/topo exp/kl/tree htk")
    {
        Remarks = "In <out-dir>, 'HHEd -H monophones.mmf -w tied.mmf tie.hed monophones' then makes the tied models "
            + "that tiedlist names.";
        Declare(_phones, _topology, _tree, _folder, _independent);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        PhoneTable names = context.ReadPhones(_phones);
        int[] independent = context.GetPhones(_independent, names);
        ContextRequest request = _contexts.Get(context, names, context.Get(_phones));
        Topology topology = TopologyReader.Read(context.Get(_topology), context.Io);
        DecisionTree tree = TreeReader.Read(context.Get(_tree), context.Io);
        string inputs = $"{context.Get(_tree)} and {context.Get(_topology)}";
        ModelList models = ErrorContext.At(
            inputs, () => HtkSystem.Of(tree, topology, names, request, context.Warn).ListModels(independent));
        HtkForest forest = ErrorContext.At(inputs, () => TreeExporter.Export(models, context.Warn));
        var check = new SystemCheck(context.Warn, names);
        check.CheckNames(topology, context.Get(_topology));
        check.CheckTree(tree, context.Get(_tree), topology, context.Get(_topology));
        LargeOutput.Announce(
            context.Warn,
            context.Get(_folder),
            TyingFolderWriter.EstimateBytes(models),
            $"for two lists of {models.NameCount:N0} names, which are all contexts of {models.Alphabet.Count - 1} "
            + "phones");
        int physical = TyingFolderWriter.Write(context.Get(_folder), forest, models);
        context.Log.Info(
            $"Wrote {forest.Trees.Count} trees, and {models.NameCount} names of {physical} physical models.");
    }
}
