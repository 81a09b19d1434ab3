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

    public ImportAliDirCommand()
        : base(
            "ali-dir",
            "Make an alignment directory for tie from timed labels.",
            "kltree htk-to-kaldi ali-dir lang aligned.mlf ali") =>
        Declare(_lang, _labels, _folder, _period);

    public override void Run(CommandContext context)
    {
        var lang = new LangDirectory(context.Get(_lang), context.Io);
        lang.CheckNames();
        TiedHmms hmms = TiedHmms.Monophones(lang.Topology);
        var alignments = new LabelImporter(hmms, lang.Phones, context.Get(_period), reorder: true)
            .Import(LabelReader.Read(context.Get(_labels), context.Io), context.Warn);
        int count = MonophoneFolders.WriteAlignments(context.Get(_folder), lang.Phones, hmms, alignments);
        context.Log.Info($"Wrote the alignments of {count} utterances.");
    }
}
