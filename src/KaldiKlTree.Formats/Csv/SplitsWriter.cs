using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Formats.Csv;

/// <summary>Writes <c>splits.tsv</c>: the splits in the order made, with leaves numbered as before merging.</summary>
internal static class SplitsWriter
{
    public static void Write(TextWriter output, IEnumerable<Split> splits)
    {
        using var table = CsvTableWriter.Tsv(output, "leaf", "key", "question", "gain", "yes_frames", "no_frames");
        foreach (Split split in splits)
        {
            table.Integer(split.Leaf).Integer(split.Key).Integer(split.Question)
                .Number(split.Gain).Number(split.YesFrames).Number(split.NoFrames).EndRow();
        }
    }
}
