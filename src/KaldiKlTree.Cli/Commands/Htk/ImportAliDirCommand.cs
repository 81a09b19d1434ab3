using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline.Alignments;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportAliDirCommand : ToolCommand
{
    private readonly Argument<string> _lang = Argument.Required("lang-dir", "Its phones.txt and topo are read.");
    private readonly Argument<string> _labels = HtkSymbols.Labels();

    private readonly Argument<string> _folder =
        Argument.Required("ali-dir", "The directory to write, with a monophone model and tree.");

    private readonly Option<int> _period = HtkSymbols.Period();
    private readonly Option<int> _keyFolders = HtkSymbols.KeyFolders();
    private readonly ContextOptionSet _contexts = new();

    public ImportAliDirCommand()
        : base(
            "ali-dir",
            "Make an alignment directory for tie from timed labels.",
            "kltree htk-to-kaldi ali-dir lang aligned.mlf ali")
    {
        Declare(_lang, _labels, _folder, _period, _keyFolders);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        var lang = new LangDirectory(context.Get(_lang), context.Io);
        lang.CheckNames();
        string phonesFile = lang.PathOf(LangDirectory.PhonesFile);
        ContextRequest request = _contexts.Get(context, lang.Phones, phonesFile);
        ContextRule rule = request.OrAdjacent();
        TiedHmms hmms = TiedHmms.Monophones(lang.Topology, rule.VariantsIn(lang.Phones, lang.Topology));
        var importer = new LabelImporter(hmms, lang.Phones, new LabelOptions(context.Get(_period), request));
        if (!rule.IsAdjacent && ContextRuleFile.ReadBeside(phonesFile, context.Io) is null)
        {
            context.Warn(
                $"{context.Get(_lang)} was made without these options, so a tree that tie grows with it will not be "
                + $"{rule}; give them to kltree htk-to-kaldi lang too");
        }

        var alignments =
            importer.Import(LabelReader.Read(context.Get(_labels), context.Io, context.Get(_keyFolders)), context.Warn);
        int count = MonophoneFolders.WriteAlignments(context.Get(_folder), lang.Phones, hmms, alignments);
        context.Log.Info($"Wrote the alignments of {count} utterances.");
    }
}
