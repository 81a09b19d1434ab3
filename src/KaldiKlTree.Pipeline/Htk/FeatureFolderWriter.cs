using KaldiKlTree.Core;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Htk;

/// <summary>
/// Writes a table of matrices as a folder of HTK feature files, with the script file that lists them.
/// </summary>
internal static class FeatureFolderWriter
{
    public const string ScriptName = "feats.scp";

    /// <returns>The number of files.</returns>
    public static int Write(TableReader table, string path, FeatureWriter writer, string extension, Action<string> warn)
    {
        using var folder = new OutputFolder(path);
        var keys = new FileKeys();
        var matrix = new MatrixRecord();
        float[] buffer = [];
        List<string> files = [], empty = [];
        while (table.TryRead(matrix, out string? key))
        {
            if (matrix.Columns == 0)
            {
                empty.Add(key);
                continue;
            }

            string name = keys.FileOf(key, extension);
            folder.Write(name, file => ErrorContext.At(
                table.PlaceOf(key), () => writer.Write(file, matrix.Decode(ref buffer), matrix.Columns)));
            files.Add(folder.PathOf(name));
        }

        if (files.Count == 0)
            throw new KlTreeException($"{table.Name}: the table has no features; check the step that writes it");
        if (empty.Count > 0)
            warn($"{empty.Count} empty matrices, such as '{ByteText.Printable(empty[0])}', are left out");

        folder.WriteText(
            ScriptName, script => files.ForEach(file => script.WriteLine(file.Contains(' ') ? $"\"{file}\"" : file)));
        folder.Commit();
        return files.Count;
    }
}
