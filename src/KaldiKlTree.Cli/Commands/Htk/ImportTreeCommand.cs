using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportTreeCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _trees = Argument.Required("trees", "The file that HHEd's ST command saved.");
    private readonly Argument<string> _output = Argument.Required("tree-out", "The tree to write.");
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Option<string?> _states =
        Option.Text("--states", "CSV", "Write the macro of each pdf id here, as pdf_id,name.");

    private readonly Option<string?> _models =
        Option.Text("--models", "MMF", "The tied models, for the states of phones that have no tree.");

    private readonly ContextOptionSet _contexts = new();

    public ImportTreeCommand()
        : base(
            "tree",
            "Turn HHEd's trees into one Kaldi tree.",
            "kltree htk-to-kaldi tree --states=states.csv --models=hmm13/hmmdefs lang/phones.txt trees tree")
    {
        Declare(_phones, _trees, _output, _binary, _states, _models);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        PhoneTable names = context.ReadPhones(_phones);
        HtkForest forest = TreesFileReader.Read(context.Get(_trees), context.Io);
        HtkModelSet? models = context.Get(_models) is { } file ? ModelSetReader.Read(file, context.Io) : null;
        ContextRule rule = TreeEvidence.Resolve(
            forest, models, names, _contexts.Get(context, names, context.Get(_phones)), context.Warn);
        (DecisionTree tree, IReadOnlyList<string> states) =
            TreeImporter.Import(forest, names, models, rule, context.Warn);

        using var output = Output.Create(context.Get(_output), context.Io);
        using Output? table = context.Get(_states) is { } csv ? Output.Create(csv, context.Io) : null;
        KaldiWriter.WriteObject(output, context.Get(_binary), writer => TreeWriter.Write(writer, tree));
        if (table is not null)
            ByteTextWriter.WriteTo(table, text => StateNamesWriter.Write(text, states));
        Output.CommitAll(table is null ? [output] : [output, table]);
        context.Log.Info(
            $"Joined {forest.Trees.Count} trees into one of {tree.PdfCount} pdfs."
            + (rule.IsAdjacent ? "" : $" Contexts are {rule}."));
    }
}
