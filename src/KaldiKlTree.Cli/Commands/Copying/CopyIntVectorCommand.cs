using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Cli.Commands.Copying;

internal sealed class CopyIntVectorCommand : ToolCommand
{
    private readonly CopyArguments _files = new("integer vectors");
    private readonly Option<bool> _binary = Option.Binary();

    public CopyIntVectorCommand()
        : base(
            "copy-int-vector",
            "Copy alignments or other vectors of integers.",
            "kltree copy-int-vector ark:exp/mono_ali/ali.1.gz ark,t:-")
    {
        Remarks = "--binary concerns a single file. A table is written as text with 'ark,t:'.";
        Declare(_files.Input, _files.Output, _binary);
    }

    public override void Run(CommandContext context)
    {
        (string input, string output) = (context.Get(_files.Input), context.Get(_files.Output));
        if (!_files.AreTables(context))
        {
            int[] values = KaldiReader.ReadFile(input, context.Io, KaldiArrays.ReadSingleIntegerVector);
            KaldiWriter.WriteFile(output, context.Io, context.Get(_binary), file => file.WriteIntegerVector(values));
            context.Log.Info($"Copied a vector of {values.Length} integers.");
            return;
        }

        TableCopy.IntegerVectors(input, output, context.Run);
    }
}
