using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Reads a text file that people edit, line by line. Line ends of any kind, byte order marks, UTF-16, white space
/// around a line and blank lines make no difference. Strings are <see cref="ByteText"/>.
/// </summary>
/// <param name="bytes">The file, from its start. The reader disposes of it.</param>
/// <param name="content">What the file should hold, such as "a roots file", for when it is not text at all.</param>
internal sealed class LineReader(ByteReader bytes, string content = "a text file") : IDisposable
{
    private static readonly char[] Blanks = [' ', '\t', '\v', '\f'];

    public LineReader(Stream stream, string name, string content = "a text file")
        : this(new ByteReader(stream, name), content)
    {
    }

    public string Name => bytes.Name;

    /// <summary>The number of the line last read, from 1.</summary>
    public int LineNumber { get; private set; }

    /// <summary>What the file seems to hold, to judge by its first bytes.</summary>
    public FileKind Kind => bytes.Kind;

    public static LineReader Open(string name, IoOptions options, string content = "a text file")
    {
        var input = Input.Open(name, options);
        return new LineReader(input, input.Name, content);
    }

    /// <summary>Splits at ASCII white space only: other spaces can be bytes of a name.</summary>
    public static string[] Split(string line) => line.Split(Blanks, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Splits a line into its first field and the rest, which may be empty.</summary>
    public static (string First, string Remainder) SplitFirst(string line) =>
        line.IndexOfAny(Blanks) is >= 0 and int blank ? (line[..blank], line[blank..].TrimStart(Blanks)) : (line, "");

    /// <summary>Reads the next line that is not blank, trimmed.</summary>
    public bool TryReadLine([NotNullWhen(true)] out string? line)
    {
        bytes.SkipByteOrderMark();
        while (!bytes.AtEnd)
        {
            LineNumber++;

            // Files that were joined with cat have a byte order mark in the middle.
            line = ReadRawLine().TrimStart('\uFEFF').Trim(Blanks);
            if (line.Length > 0)
                return true;
        }

        line = null;
        return false;
    }

    /// <summary>Reads the fields of the next line that has any.</summary>
    public bool TryReadFields([NotNullWhen(true)] out string[]? fields)
    {
        fields = TryReadLine(out string? line) ? Split(line) : null;
        return fields is not null;
    }

    /// <summary>Parses a field of the line last read.</summary>
    /// <param name="field">The text.</param>
    /// <param name="what">What it stands for, such as "a phone id".</param>
    /// <param name="min">The least value allowed.</param>
    /// <param name="max">The greatest value allowed.</param>
    public int ParseInt32(ReadOnlySpan<char> field, string what, int min = 0, int max = int.MaxValue) =>
        int.TryParse(field, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value)
        && value >= min && value <= max
            ? value
            : throw Error($"expected {what} from {min} to {max}, found '{ByteText.Printable(field)}'");

    /// <summary>An error in the line last read, for the caller to throw.</summary>
    public KaldiFormatException Error(string problem) => new(Name, null, $"line {LineNumber}", problem);

    /// <summary>The error for a file that holds something else, for the caller to throw.</summary>
    public KaldiFormatException WrongKind() => bytes.WrongKind(content);

    public void Dispose() => bytes.Dispose();

    private string ReadRawLine()
    {
        ReadOnlySpan<byte> buffered = bytes.Peek();
        int length = 0;
        while (length < buffered.Length && length <= Limits.LineBytes)
        {
            int end = buffered[length..].IndexOfAny((byte)'\n', (byte)'\r', (byte)0);
            length = end >= 0 ? length + end : buffered.Length;
            if (end >= 0)
                break;
            buffered = bytes.Peek(length + 1);
        }

        if (length > Limits.LineBytes)
            throw Error($"the line is longer than the limit of {Limits.LineBytes} bytes; is this {content}?");
        if (buffered[length..] is [0, ..])
            throw LineNumber == 1 ? WrongKind() : Error("expected text, found a zero byte; the file is damaged");

        string line = ByteText.Decode(buffered[..length]);
        bytes.Advance(length);
        SkipIf('\r');
        SkipIf('\n');
        return line;
    }

    private void SkipIf(char expected)
    {
        if (bytes.PeekByte() == expected)
            bytes.Advance(1);
    }
}
