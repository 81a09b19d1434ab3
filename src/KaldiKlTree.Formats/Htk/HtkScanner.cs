using System.Globalization;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// Takes the lines of an HTK text file apart into words (see <see cref="HtkString"/>) and punctuation.
/// </summary>
internal sealed class HtkScanner(LineReader lines)
{
    private byte[] _line = [];
    private int _position;

    public LineReader Lines => lines;

    /// <summary>The file and the present line, as messages begin.</summary>
    public string Place => $"{lines.Name}: line {lines.LineNumber}";

    /// <summary>The rest of the present line, as it stands.</summary>
    public string Rest => ByteText.Decode(_line.AsSpan(_position));

    public bool AtLineEnd => _position == _line.Length;

    public bool AtLineStart => _position == 0;

    /// <summary>The next character of the present line, or a zero at its end.</summary>
    public char Next => AtLineEnd ? '\0' : (char)_line[_position];

    /// <summary>Drops the rest of the present line, and tells whether there is another.</summary>
    public bool NextLine()
    {
        _line = lines.TryReadLine(out string? line) ? ByteText.Encode(line) : [];
        _position = 0;
        return !AtLineEnd;
    }

    /// <summary>Goes to the next line if this one is used up, and tells whether anything is left in the file.</summary>
    public bool HasMore() => !AtLineEnd || NextLine();

    /// <summary>Passes over a character if it comes next, on this line or a later one.</summary>
    public bool TrySkip(char expected)
    {
        if (!HasMore() || Next != expected)
            return false;
        Advance(1);
        return true;
    }

    /// <summary>Reads a word of the present line.</summary>
    /// <param name="what">What it stands for, such as "a question's name".</param>
    /// <param name="stops">What ends a word without quotes, beside white space.</param>
    public string ReadWord(string what, ReadOnlySpan<byte> stops = default)
    {
        string? word = HtkString.Read(_line.AsSpan(_position), stops, out int used);
        if (word is null)
        {
            throw lines.Error(
                $"expected {what}, found the unfinished {ByteText.Printable(Rest)}; close or escape the quote");
        }

        if (word.Length == 0)
            throw Expected(what);
        Advance(used);
        return word;
    }

    public int ReadInt32(string what, int min = 0, int max = int.MaxValue) =>
        lines.ParseInt32(ReadWord(what), what, min, max);

    /// <summary>Reads the next word of the present line if it is a finite number without quotes.</summary>
    public bool TryReadNumber(out double value)
    {
        ReadOnlySpan<byte> word = HtkString.UpToBlank(_line.AsSpan(_position));
        bool found = double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
        if (found)
            Advance(word.Length);
        return found;
    }

    /// <summary>The error for whatever comes next, for the caller to throw.</summary>
    public KaldiFormatException Expected(string what)
    {
        string found = _line.Length == 0 ? "the end of the file"
            : AtLineEnd ? "the end of the line"
            : $"'{ByteText.Printable(Rest)}'";
        return lines.Error($"expected {what}, found {found}");
    }

    private void Advance(int count) =>
        _position = _line.Length - _line.AsSpan(_position + count).TrimStart(HtkString.Blanks).Length;
}
