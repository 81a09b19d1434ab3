using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Keys and names are bytes in no fixed encoding. We hold them as strings: UTF-8 where it is valid, and any other byte
/// b as the lone surrogate U+DC00 + b, which no valid text decodes to. So all bytes come back as they were.
/// </summary>
internal static class ByteText
{
    /// <summary>The most bytes that one char can become.</summary>
    public const int MaxBytesPerChar = 3;

    private const int Escape = 0xDC00;

    /// <summary>Byte order, as <c>LC_ALL=C sort</c> has it.</summary>
    public static IComparer<string> Comparer { get; } = Comparer<string>.Create(Compare);

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
            return Encoding.UTF8.GetString(bytes);

        Span<char> chars = new char[bytes.Length];
        for (int length = 0; ;)
        {
            OperationStatus status =
                Utf8.ToUtf16(bytes, chars[length..], out int read, out int written, replaceInvalidSequences: false);
            length += written;
            if (status == OperationStatus.Done)
                return new string(chars[..length]);
            chars[length++] = (char)(Escape + bytes[read]);
            bytes = bytes[(read + 1)..];
        }
    }

    public static byte[] Encode(ReadOnlySpan<char> text)
    {
        byte[] bytes = new byte[text.Length * MaxBytesPerChar];
        return bytes[..Encode(text, bytes)];
    }

    /// <summary>Encodes into room for <see cref="MaxBytesPerChar"/> bytes a char, and returns their number.</summary>
    public static int Encode(ReadOnlySpan<char> text, Span<byte> bytes)
    {
        for (int length = 0; ;)
        {
            OperationStatus status =
                Utf8.FromUtf16(text, bytes[length..], out int read, out int written, replaceInvalidSequences: false);
            length += written;
            if (status == OperationStatus.Done)
                return length;
            bytes[length++] = IsEscape(text[read]) ? (byte)text[read] : (byte)'?';
            text = text[(read + 1)..];
        }
    }

    public static int Compare(string a, string b)
    {
        int common = a.AsSpan().CommonPrefixLength(b);
        if (common == a.Length || common == b.Length)
            return a.Length - b.Length;
        return char.IsAscii(a[common]) || char.IsAscii(b[common])
            ? a[common] - b[common]
            : Encode(a).AsSpan().SequenceCompareTo(Encode(b));
    }

    /// <summary>Text from a file, made fit for a message: cut short, with unprintable bytes as <c>\xNN</c>.</summary>
    public static string Printable(ReadOnlySpan<char> text, int maxLength = 60)
    {
        var result = new StringBuilder();
        for (int i = 0; i < text.Length; i++)
        {
            bool endsPair = i > 0 && char.IsHighSurrogate(text[i - 1]);
            if (result.Length >= maxLength && !endsPair)
                return result.Append("...").ToString();
            if (char.IsControl(text[i]) || (IsEscape(text[i]) && !endsPair))
                result.Append(CultureInfo.InvariantCulture, $"\\x{(byte)text[i]:X2}");
            else
                result.Append(text[i]);
        }

        return result.ToString();
    }

    private static bool IsEscape(char c) => c is >= (char)(Escape + 0x80) and <= (char)(Escape + 0xFF);
}
