using System.Globalization;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>
/// Phones in text files: numbers, or names where a <c>phones.txt</c> is at hand. Names can be digits too, so a file is
/// taken as a whole: it holds names if any of its phones is not a number.
/// </summary>
internal sealed class PhoneFields
{
    private readonly string _file;
    private readonly List<(int Line, string[] Fields)> _lines = [];

    /// <summary>Starts on the lines of a file.</summary>
    public PhoneFields(LineReader reader) => _file = reader.Name;

    /// <summary>Notes the phones of the line last read.</summary>
    public void Add(LineReader reader, string[] fields) => _lines.Add((reader.LineNumber, fields));

    /// <summary>The phone ids of each line, in the order written.</summary>
    /// <param name="names">The names; null or empty if there are none.</param>
    /// <param name="min">The lowest valid id: 1, or 0 where the edge of an utterance may be named.</param>
    /// <param name="marked">The phones that a name stands for if the table lacks it, or null.</param>
    public List<int[]> Resolve(PhoneTable? names, int min, ILookup<string, int>? marked = null)
    {
        bool named = names is { Count: > 0 } && _lines.Any(line => line.Fields.Any(field => !IsNumber(field, out _)));
        return [.. _lines.Select((line, i) => line.Fields.SelectMany(field => IdsOf(field, i)).ToArray())];

        IEnumerable<int> IdsOf(string field, int index) =>
            named && marked?.Contains(field) == true && !names!.TryGetId(field, out _)
                ? marked[field]
                : [IdOf(field, index)];

        int IdOf(string field, int index)
        {
            int id = 0;
            if (!(named && names!.TryGetId(field, out id)) && !IsNumber(field, out id))
            {
                throw Error(index, named
                    ? $"the phone '{ByteText.Printable(field)}' is not in phones.txt; check its spelling"
                    : $"expected a phone's number, found '{ByteText.Printable(field)}'; numbers are wanted here, " +
                        "since no phones.txt is at hand: use the .int file, or convert with utils/sym2int.pl");
            }

            return id >= min && id <= Limits.PhoneId
                ? id
                : throw Error(index, $"expected a phone from {min} to {Limits.PhoneId}, found {field}");
        }
    }

    /// <summary>The line number of an entry of <see cref="Resolve"/>.</summary>
    public int LineOf(int index) => _lines[index].Line;

    /// <summary>An error in an entry of <see cref="Resolve"/>, for the caller to throw.</summary>
    public KaldiFormatException Error(int index, string problem) => new(_file, null, $"line {LineOf(index)}", problem);

    private static bool IsNumber(string field, out int id) =>
        int.TryParse(field, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out id);
}
