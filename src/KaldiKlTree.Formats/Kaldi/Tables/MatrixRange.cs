using System.Globalization;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>The <c>[first:last]</c> or <c>[first:last,first:last]</c> that ends an scp line.</summary>
/// <param name="Rows">The rows, both ends included; null for all.</param>
/// <param name="Columns">The columns, likewise.</param>
internal readonly record struct MatrixRange((int First, int Last)? Rows, (int First, int Last)? Columns)
{
    // Ranges are computed from times, which can give a little more than the frames that fit in a recording.
    private const int RowOvershoot = 3;

    /// <summary>Divides an scp line's location into the file name and the range, if it has one.</summary>
    public static (string Name, MatrixRange? Range) SplitOff(string location)
    {
        int bracket = location.EndsWith(']') ? location.LastIndexOf('[') : -1;
        if (bracket <= 0)
            return (location, null);

        string text = location[(bracket + 1)..^1];
        return (location[..bracket], text.Split(',') switch
        {
            [string rows] => new MatrixRange(ParseEnds(rows, text), null),
            [string rows, string columns] => new MatrixRange(ParseEnds(rows, text), ParseEnds(columns, text)),
            _ => throw Malformed(text),
        });
    }

    public bool Fits(int rows, int columns) =>
        !(Rows?.First >= rows || Rows?.Last >= rows + RowOvershoot || Columns?.Last >= columns);

    public override string ToString() =>
        $"[{Rows?.First}:{Rows?.Last}{(Columns is var (first, last) ? $",{first}:{last}" : "")}]";

    private static (int First, int Last)? ParseEnds(string ends, string range) => ends.Split(':') switch
    {
        ["", ""] => null,
        [string a, string b] when TryParse(a, out int first) && TryParse(b, out int last) && first <= last =>
            (first, last),
        _ => throw Malformed(range),
    };

    private static bool TryParse(string text, out int index) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out index) && index >= 0;

    private static KlTreeException Malformed(string range) =>
        new($"expected a range such as [0:99] or [0:99,0:12], ends included, found [{ByteText.Printable(range)}]");
}
