using System.Buffers;
using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace KaldiKlTree.Formats.Csv;

/// <summary>Writes a table field by field: <c>table.Integer(pdf).Text(name).EndRow()</c>. Lines end in LF.</summary>
internal sealed class CsvTableWriter : IDisposable
{
    private static readonly SearchValues<char> FormulaStarts = SearchValues.Create("=@+-\t\r");
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\t\"\r\n");

    private readonly CsvWriter _csv;

    /// <summary>Ids recur in millions of rows, so each is formatted once.</summary>
    private readonly string?[] _smallIntegers = new string[1 << 14];

    private CsvTableWriter(TextWriter output, string delimiter, IEnumerable<string> columns)
    {
        var configuration =
            new CsvConfiguration(CultureInfo.InvariantCulture) { Delimiter = delimiter, NewLine = "\n" };
        _csv = new CsvWriter(output, configuration, leaveOpen: true);
        foreach (string column in columns)
            Text(column);
        EndRow();
    }

    /// <summary>Starts a comma-separated table with its header. Disposing leaves the output open.</summary>
    public static CsvTableWriter Csv(TextWriter output, params IEnumerable<string> columns) =>
        new(output, ",", columns);

    /// <summary>Starts a tab-separated table with its header. Disposing leaves the output open.</summary>
    public static CsvTableWriter Tsv(TextWriter output, params IEnumerable<string> columns) =>
        new(output, "\t", columns);

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    /// <remarks>CsvHelper's <c>InjectionOptions</c> apply to every field, and would spoil negative numbers.</remarks>
    public CsvTableWriter Text(string text)
    {
        bool isFormula = text.Length > 0 && FormulaStarts.Contains(text[0]);
        return Field(isFormula ? $"'{text}" : text, quoted: isFormula || text.ContainsAny(NeedQuotes));
    }

    public CsvTableWriter Integer(long value) => Field((ulong)value < (ulong)_smallIntegers.Length
        ? _smallIntegers[value] ??= value.ToString(CultureInfo.InvariantCulture)
        : value.ToString(CultureInfo.InvariantCulture));

    /// <summary>The shortest digits that read back to the same value.</summary>
    public CsvTableWriter Number(double value) => Field(value.ToString(CultureInfo.InvariantCulture));

    public CsvTableWriter Empty() => Field("");

    public void EndRow() => _csv.NextRecord();

    public void Dispose() => _csv.Dispose();

    private CsvTableWriter Field(string field, bool quoted = false)
    {
        _csv.WriteField(field, quoted);
        return this;
    }
}
