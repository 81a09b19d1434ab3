using KaldiKlTree.Pipeline.Htk;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportFeatsCommand : ToolCommand
{
    private readonly Argument<string> _script =
        Argument.Required("htk-scp", "On each line a path, or name=path[first,last].");

    private readonly Argument<string> _output = Argument.Required("wspecifier", "The matrices to write.");
    private readonly Option<int> _keyFolders = HtkSymbols.KeyFolders();

    public ImportFeatsCommand()
        : base(
            "feats",
            "Turn feature files into a table of matrices.",
            "kltree htk-to-kaldi feats train.scp ark,scp:feats.ark,feats.scp")
    {
        Remarks = "A key is the base name, or the logical name, less its extension. Byte order, compression and "
            + "checksums are recognised.";
        Declare(_script, _output, _keyFolders);
    }

    public override void Run(CommandContext context) =>
        HtkTables.ImportFeatures(context.Get(_script), context.Get(_keyFolders), context.Get(_output), context.Run);
}
