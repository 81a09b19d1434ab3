using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Htk;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ExportFeatsCommand : ToolCommand
{
    private readonly Argument<string> _input = Argument.Required("rspecifier", "The matrices.");
    private readonly Argument<string> _folder = Argument.Required("out-dir", "The folder for the files and feats.scp.");

    private readonly Option<ParameterKind> _kind =
        Option.Custom(
            "--kind", "KIND", "USER", "What the header calls the values, such as MFCC_0_D_A.",
            ParameterKind.ParseWritable);

    private readonly Option<int> _period = HtkSymbols.Period();

    private readonly Option<bool> _compress =
        Option.Flag("--compress", false, "Store 16-bit values, as SAVECOMPRESSED does.");

    private readonly Option<bool> _checksum =
        Option.Flag("--checksum", false, "Append a checksum, as SAVEWITHCRC does.");

    private readonly Option<bool> _littleEndian =
        Option.Flag("--little-endian", false, "Write the byte order that NATURALREADORDER reads on a PC.");

    private readonly Option<string> _extension =
        Option.Custom("--extension", "EXT", "htk", "The end of each file's name.", text => text);

    public ExportFeatsCommand()
        : base(
            "feats",
            "Write a feature file for each utterance, and a script file that lists them.",
            "kltree kaldi-to-htk feats --kind=MFCC_0_D_A --compress scp:feats.scp htk-feats") =>
        Declare(_input, _folder, _kind, _period, _compress, _checksum, _littleEndian, _extension);

    public override void Run(CommandContext context)
    {
        ParameterKind kind = context.Get(_kind).With('C', context.Get(_compress)).With('K', context.Get(_checksum));
        var writer = new FeatureWriter(kind, context.Get(_period), context.Get(_littleEndian));
        using var table = TableReader.Open(context.Get(_input), context.Io);
        int count =
            FeatureFolderWriter.Write(table, context.Get(_folder), writer, context.Get(_extension), context.Warn);
        context.Log.Info($"Wrote {count} files of {kind}, and {FeatureFolderWriter.ScriptName}.");
    }
}
