using KaldiKlTree.Core;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Htk;

/// <summary>Carries whole corpora between HTK's files and Kaldi's tables.</summary>
internal static class HtkTables
{
    /// <summary>Writes the feature files of an HTK script file to a wspecifier.</summary>
    public static void ImportFeatures(string script, int keyFolders, string output, RunContext context)
    {
        List<FeatureEntry> entries = FeatureScriptReader.Read(script, context.Io, keyFolders);
        using var writer = TableWriter.Create(output, context.Io);
        HashSet<string> forms = [];
        foreach (FeatureEntry entry in entries)
        {
            HtkFeatures features = entry.Load();
            int columns = features.Frames > 0 ? features.Header.Dimension : 0;
            writer.WriteMatrix(entry.Key, features.Values, features.Frames, columns);
            forms.Add(features.Header.Content);
        }

        writer.Commit();
        if (forms.Count > 1)
            context.Warn($"the files do not all hold the same features: found {string.Join(" and ", forms.Take(2))}");
        context.Info($"Wrote {entries.Count} utterances, the first with {forms.First()}.");
    }

    /// <summary>
    /// Writes the alignments of some labels to a wspecifier, and perhaps a list of frames that differ.
    /// </summary>
    public static void ImportLabels(
        LabelImporter importer,
        IEnumerable<Transcription> labels,
        string output,
        string? differences,
        RunContext context)
    {
        using var writer = TableWriter.Create(output, context.Io);
        int count = 0;
        foreach ((string key, int[] alignment) in importer.Import(labels, context.Warn))
        {
            writer.WriteIntegers(key, alignment);
            count++;
        }

        if (differences is not null)
        {
            ByteTextWriter.WriteFile(
                differences, context.Io, text => FrameDifferencesWriter.Write(text, importer.Check));
        }

        writer.Commit();
        context.Info($"Wrote the alignments of {count} utterances.");
    }

    /// <summary>Writes the alignments of an rspecifier as a master label file.</summary>
    public static void ExportLabels(LabelExporter exporter, string input, string mlf, RunContext context)
    {
        using var table = TableReader.Open(input, context.Io);
        int count = 0;
        ByteTextWriter.WriteFile(mlf, context.Io, text => count = MlfWriter.Write(text, Transcribe(table, exporter)));
        context.Info($"Wrote the labels of {count} utterances.");
    }

    private static IEnumerable<Transcription> Transcribe(TableReader table, LabelExporter exporter)
    {
        for (var alignment = new IntegerVectorRecord(); table.TryRead(alignment, out string? key);)
            yield return ErrorContext.At(table.PlaceOf(key), () => exporter.Export(key, alignment.Values));
    }
}
