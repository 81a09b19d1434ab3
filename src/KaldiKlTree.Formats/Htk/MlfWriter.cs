using KaldiKlTree.Core.Htk;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Writes a master label file: the mirror of <see cref="LabelReader"/>.</summary>
internal static class MlfWriter
{
    /// <returns>The number of utterances.</returns>
    public static int Write(TextWriter output, IEnumerable<Transcription> transcriptions, string extension = "lab")
    {
        var keys = new FileKeys();
        int count = 0;
        output.Write($"{LabelReader.MlfHeader}\n");
        foreach ((string key, IReadOnlyList<HtkLabel> labels) in transcriptions)
        {
            output.Write($"\"*/{keys.FileOf(key, extension)}\"\n");
            foreach (HtkLabel label in labels)
            {
                output.Write(
                    $"{label.Start:F0} {label.End:F0} {string.Join(' ', label.Names.Select(HtkString.Spell))}\n");
            }

            output.Write(".\n");
            count++;
        }

        return count;
    }
}
