using System.Buffers;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// HTK's spelling of a name. One that starts with either kind of quote runs to the next of that kind; any other ends
/// at white space. A backslash takes the next byte literally, or three octal digits as a byte.
/// </summary>
internal static class HtkString
{
    private static readonly SearchValues<byte> AnyBlank = SearchValues.Create(Blanks);

    public static ReadOnlySpan<byte> Blanks => " \t\v\f\r\n"u8;

    public static ReadOnlySpan<byte> UpToBlank(ReadOnlySpan<byte> text) =>
        text.IndexOfAny(AnyBlank) is >= 0 and int end ? text[..end] : text;

    /// <summary>Reads the name at the start of some text.</summary>
    /// <returns>Null if the text ends within quotes or after a backslash.</returns>
    public static string? Read(ReadOnlySpan<byte> text, ReadOnlySpan<byte> stops, out int used)
    {
        byte? quote = text is [(byte)'"' or (byte)'\'', ..] ? text[0] : null;
        List<byte> name = [];
        for (used = quote is null ? 0 : 1; used < text.Length; used++)
        {
            byte next = text[used];
            if (quote is null ? Blanks.Contains(next) || stops.Contains(next) : next == quote)
                break;

            if (next != '\\')
            {
                name.Add(next);
            }
            else if (text[(used + 1)..] is [var a, var b, var c, ..] && IsOctal(a) && IsOctal(b) && IsOctal(c))
            {
                name.Add((byte)((a & 7) << 6 | (b & 7) << 3 | (c & 7)));
                used += 3;
            }
            else if (++used < text.Length)
            {
                name.Add(text[used]);
            }
            else
            {
                return null;
            }
        }

        return quote is null || used++ < text.Length ? ByteText.Decode([.. name]) : null;
    }

    /// <summary>
    /// Quotes a name. If it contains the preferred quote, the other kind is used, since HTK's item lists do not support
    /// escapes.
    /// </summary>
    public static string Quoted(string name, char preferred = '"')
    {
        char quote = !name.Contains(preferred) ? preferred : preferred == '"' ? '\'' : '"';
        return $"{quote}{name.Replace("\\", @"\\").Replace($"{quote}", $"\\{quote}")}{quote}";
    }

    /// <summary>
    /// Returns the name without quotes, unless it would then be misread as a number, the end of an MLF entry or another
    /// name.
    /// </summary>
    public static string Spell(string name) =>
        name is "///" or ['"' or '\'' or '+' or '-' or '.' or (>= '0' and <= '9'), ..]
            || name.AsSpan().ContainsAny(' ', '\\')
            ? Quoted(name)
            : name;

    private static bool IsOctal(byte digit) => digit is >= (byte)'0' and <= (byte)'7';
}
