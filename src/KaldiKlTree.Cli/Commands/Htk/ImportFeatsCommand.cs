using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportFeatsCommand : ToolCommand
{
    private readonly Argument<string> _script =
        Argument.Required("htk-scp", "On each line a path, or name=path[first,last].");

    private readonly Argument<string> _output = Argument.Required("wspecifier", "The matrices to write.");

    public ImportFeatsCommand()
        : base(
            "feats",
            "Turn feature files into a table of matrices.",
            "kltree htk-to-kaldi feats train.scp ark,scp:feats.ark,feats.scp")
    {
        Remarks = "A key is the base name, or the logical name, less its extension. Byte order, compression and "
            + "checksums are recognised.";
        Declare(_script, _output);
    }

    public override void Run(CommandContext context)
    {
        List<FeatureEntry> entries = FeatureScriptReader.Read(context.Get(_script), context.Io);
        using var writer = TableWriter.Create(context.Get(_output), context.Io);
        HashSet<string> forms = [];
        foreach (FeatureEntry entry in entries)
        {
            HtkFeatures features = entry.Load();
            writer.WriteMatrix(
                entry.Key, features.Values, features.Frames, features.Frames > 0 ? features.Header.Dimension : 0);
            forms.Add(features.Header.Content);
        }

        writer.Commit();
        if (forms.Count > 1)
            context.Warn($"the files do not all hold the same features: found {string.Join(" and ", forms.Take(2))}");
        context.Log.Info($"Wrote {entries.Count} utterances, the first with {forms.First()}.");
    }
}
