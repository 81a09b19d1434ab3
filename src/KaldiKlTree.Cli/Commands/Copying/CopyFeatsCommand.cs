using KaldiKlTree.Formats;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Cli.Commands.Copying;

internal sealed class CopyFeatsCommand : ToolCommand
{
    private readonly CopyArguments _files = new("matrices");
    private readonly Option<bool> _binary = Option.Binary();
    private readonly Option<bool> _compress = Option.Flag("--compress", false, "Compress the matrices, with loss.");
    private readonly Option<int> _method = Option.Integer(
        "--compression-method",
        (int)CompressionMethod.Automatic,
        "1: as 2, or as 3 for up to 8 rows. 2: a byte a value, scaled by column. 3: two bytes. 4: 16-bit integers. "
        + "5: one byte. 6: integers from 0 to 255. 7: one byte for values from 0 to 1.",
        min: (int)CompressionMethod.Automatic,
        max: (int)CompressionMethod.OneByteZeroOne);
    private readonly Option<string?> _frameCounts =
        Option.Text("--write-num-frames", "WSPECIFIER", "Also write each length, as to ark,t:utt2num_frames.");
    private readonly Option<bool> _htk = Option.Flag("--htk-in", false, "Read HTK feature files.");
    private readonly Option<bool> _sphinx = Option.Flag("--sphinx-in", false, "Read Sphinx feature files.");
    private readonly Option<bool> _exactText = Option.Flag(
        "--exact-text", false, "Write text with the digits needed to read the same floats back, not Kaldi's seven.");

    public CopyFeatsCommand()
        : base(
            "copy-feats",
            "Copy features or posteriors, in another encoding if wanted.",
            "kltree copy-feats --compress ark:log-post.ark ark,scp:small.ark,small.scp")
    {
        Remarks = "--binary concerns a single file. A table is written as text with 'ark,t:'.";
        Declare(_files.Input, _files.Output, _binary, _compress, _method, _frameCounts, _htk, _sphinx, _exactText);
    }

    public override void Run(CommandContext context)
    {
        MatrixRecord matrix = context.Get(_htk) ? new HtkMatrixRecord()
            : context.Get(_sphinx) ? new SphinxRecord()
            : new MatrixRecord();
        CompressionMethod? method = context.Get(_compress) ? (CompressionMethod)context.Get(_method) : null;
        if (_files.AreTables(context))
            CopyTable(context, matrix, method);
        else if (context.Get(_frameCounts) is null)
            CopyFile(context, matrix, method);
        else
            throw new UsageException("--write-num-frames needs keys, so it goes with tables, not with single files");
    }

    private void CopyTable(CommandContext context, MatrixRecord matrix, CompressionMethod? method) =>
        TableCopy.Matrices(
            context.Get(_files.Input),
            context.Get(_files.Output),
            matrix,
            (method, context.Get(_exactText), context.Get(_frameCounts)),
            context.Run);

    private void CopyFile(CommandContext context, MatrixRecord matrix, CompressionMethod? method)
    {
        matrix.ReadFile(context.Get(_files.Input), context.Io);
        using var output = Output.Create(context.Get(_files.Output), context.Io);
        var writer = new KaldiWriter(output, context.Get(_binary)) { ExactText = context.Get(_exactText) };
        writer.WriteHeader();
        MatrixRecord.Write(writer, matrix.ToArray(), matrix.Rows, matrix.Columns, method);
        writer.Flush();
        output.Commit();
        context.Log.Info($"Copied a matrix of {matrix.Rows} rows and {matrix.Columns} columns.");
    }
}
