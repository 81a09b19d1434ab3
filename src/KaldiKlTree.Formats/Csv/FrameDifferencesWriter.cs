using KaldiKlTree.Core.Htk;

namespace KaldiKlTree.Formats.Csv;

/// <summary>Lists the frames whose tied state depends on how their context is found.</summary>
internal static class FrameDifferencesWriter
{
    public static void Write(TextWriter output, LabelCheck check)
    {
        using var table = CsvTableWriter.Csv(
            output, "key", "first_frame", "last_frame", "label", "pdf_id", "other_pdf_id", "other");
        WriteRows(check.FromLabels, "label");
        WriteRows(check.FromAdjacent, "kaldi");

        void WriteRows(FrameDifferences differences, string other)
        {
            foreach ((string key, int first, int last, string model, int pdf, int otherPdf) in differences.Kept)
            {
                table.Text(key).Integer(first).Integer(last).Text(model);
                table.Integer(pdf).Integer(otherPdf).Text(other).EndRow();
            }
        }
    }
}
