namespace KaldiKlTree.Formats.Csv;

/// <summary>Writes HTK's name for the tied state of each pdf id.</summary>
internal static class StateNamesWriter
{
    public static void Write(TextWriter output, IEnumerable<string> names)
    {
        using var table = CsvTableWriter.Csv(output, "pdf_id", "name");
        foreach ((int pdf, string name) in names.Index())
            table.Integer(pdf).Text(name).EndRow();
    }
}
