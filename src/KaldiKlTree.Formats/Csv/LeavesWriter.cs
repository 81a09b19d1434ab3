using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Csv;

/// <summary>Writes <c>leaves.csv</c>: for each pdf, its data and the central phones that can use it.</summary>
internal static class LeavesWriter
{
    /// <param name="output">Left open.</param>
    /// <param name="leaves">The statistics pooled by pdf id.</param>
    /// <param name="model">The transition model of the same tree.</param>
    /// <param name="names">The names of the phones.</param>
    public static void Write(TextWriter output, GroupSums leaves, TransitionModel model, PhoneTable names)
    {
        ILookup<int, int> phonesOfPdf = model.PhonesByPdf();
        using var table = CsvTableWriter.Csv(output, "pdf_id", "frames", "contexts", "phones");
        for (int pdf = 0; pdf < leaves.Count; pdf++)
        {
            table.Integer(pdf).Number(leaves.FramesIn(pdf)).Integer(leaves.ContextsIn(pdf))
                .Text(string.Join(' ', phonesOfPdf[pdf].Select(names.NameOf))).EndRow();
        }
    }
}
