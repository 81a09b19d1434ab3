using System.Globalization;
using System.Text;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.TimedPhones;

/// <summary>
/// Reads the values of a Praat text file: numbers, strings in quotes and flags in angle brackets. All else, such as
/// <c>xmin =</c> and <c>item [1]:</c>, is comment, which is why the long and the short form read alike.
/// </summary>
/// <param name="lines">The file, after its first line.</param>
/// <param name="firstLine">That line.</param>
internal sealed class PraatScanner(LineReader lines, string firstLine)
{
    private string _line = firstLine;
    private int _position;

    /// <summary>Passes over comments, and tells whether a value follows.</summary>
    public bool HasValue()
    {
        while (true)
        {
            if (_position == _line.Length || _line[_position] == '!')
            {
                if (!NextLine())
                    return false;
            }
            else if (_line[_position] is '"' or '<' or '-' or '+' or '.' or (>= '0' and <= '9'))
            {
                return true;
            }
            else if (_line[_position] == '[' && _line.IndexOf(']', _position) is >= 0 and int close)
            {
                _position = close + 1;
            }
            else
            {
                _position += Math.Max(Word().Length, 1);
            }
        }
    }

    public double ReadNumber(string what)
    {
        if (!HasValue() || !double.TryParse(Word(), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || !double.IsFinite(value))
            throw Expected(what);
        _position += Word().Length;
        return value;
    }

    public int ReadCount(string what)
    {
        if (!HasValue() || !int.TryParse(Word(), NumberStyles.None, CultureInfo.InvariantCulture, out int count))
            throw Expected(what);
        _position += Word().Length;
        return count;
    }

    /// <summary>Reads <c>&lt;exists&gt;</c> or <c>&lt;absent&gt;</c>.</summary>
    public bool ReadExists()
    {
        if (!HasValue() || Word() is not ("<exists>" or "<absent>"))
            throw Expected("<exists>");
        bool exists = Word() is "<exists>";
        _position += Word().Length;
        return exists;
    }

    /// <summary>
    /// Reads a string, in which two quotes stand for one. It is trimmed, and white space within it, line ends too,
    /// becomes single spaces.
    /// </summary>
    public string ReadString(string what)
    {
        if (!HasValue() || _line[_position] != '"')
            throw Expected($"{what} in quotes");
        int opened = lines.LineNumber;
        var text = new StringBuilder();
        for (_position++; ;)
        {
            int quote = _line.IndexOf('"', _position);
            if (quote < 0)
            {
                text.Append(_line.AsSpan(_position)).Append(' ');
                if (!NextLine())
                    throw lines.Error($"the quote that opens in line {opened} is not closed; the file is cut off");
                continue;
            }

            text.Append(_line.AsSpan(_position..quote));
            _position = quote + 1;
            if (_line.AsSpan(_position) is not ['"', ..])
                return string.Join(' ', LineReader.Split(text.ToString()));
            text.Append('"');
            _position++;
        }
    }

    /// <summary>The error for whatever comes next, for the caller to throw.</summary>
    public KaldiFormatException Expected(string what)
    {
        if (_line.Length == 0)
            return lines.Error($"expected {what}, found the end of the file; it is cut off, or a size is too large");
        string cure = Word() is [>= '0' and <= '9', ..] && Word().Contains(',')
            ? "write numbers with a decimal point"
            : "check the sizes and the quotes above it";
        return lines.Error($"expected {what}, found '{ByteText.Printable(_line.AsSpan(_position))}'; {cure}");
    }

    private ReadOnlySpan<char> Word()
    {
        ReadOnlySpan<char> rest = _line.AsSpan(_position);
        return rest.IndexOfAny(" \t=!") is >= 0 and int end ? rest[..end] : rest;
    }

    private bool NextLine()
    {
        _line = lines.TryReadLine(out string? line) ? line : "";
        _position = 0;
        return _line.Length > 0;
    }
}
