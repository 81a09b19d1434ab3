using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>
/// Reads Kaldi's tokens and basic types, binary or text. Vectors and matrices are in <see cref="KaldiArrays"/>.
/// </summary>
/// <param name="stream">The bytes. The reader disposes of it.</param>
/// <param name="name">The name for messages.</param>
internal sealed class KaldiReader(Stream stream, string name) : ByteReader(stream, name)
{
    private static readonly SearchValues<byte> Space = SearchValues.Create(" \t\n\r\v\f"u8);
    private static readonly SearchValues<byte> NumberEnd = SearchValues.Create(" \t\n\r\v\f],;"u8);

    /// <summary>Set by <see cref="ReadHeader"/>.</summary>
    public bool Binary { get; private set; }

    /// <summary>Opens an extended file name that holds one object, and reads its header.</summary>
    public static KaldiReader Open(string name, IoOptions options)
    {
        var input = Input.Open(name, options);
        var reader = new KaldiReader(input, input.Name);
        try
        {
            return reader.ReadHeader();
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    /// <summary>Reads the object at the start of an extended file name.</summary>
    public static T ReadFile<T>(string name, IoOptions options, Func<KaldiReader, T> read)
    {
        using KaldiReader reader = Open(name, options);
        T value = read(reader);

        // If nothing follows the object, this reaches the end of the stream, which checks a command's exit status and a
        // gzip checksum.
        reader.SkipSpace();
        return value;
    }

    public static bool IsSpace(int value) => value is ' ' or (>= '\t' and <= '\r');

    /// <summary>Reads the <c>\0B</c> that starts a binary object, if it is there, and returns this reader.</summary>
    public KaldiReader ReadHeader()
    {
        SkipByteOrderMark();
        Binary = PeekByte() == 0 && Peek(2) is [0, (byte)'B', ..];
        if (Binary)
        {
            StopCountingLines();
            Advance(2);
        }

        return this;
    }

    /// <summary>Passes over white space, and returns the next byte or −1.</summary>
    public int SkipSpace()
    {
        while (IsSpace(PeekByte()))
            Advance(1);
        return PeekByte();
    }

    /// <summary>Passes over white space within the line, and returns the next byte or −1.</summary>
    public int SkipBlanks()
    {
        while (PeekByte() is not '\n' and int next && IsSpace(next))
            Advance(1);
        return PeekByte();
    }

    /// <summary>The bytes of the next token, which stays unread; empty at the end.</summary>
    public ReadOnlySpan<byte> PeekToken()
    {
        if (!Binary)
            SkipSpace();
        return PeekUntil(Space);
    }

    /// <summary>Reads any token, such as a name.</summary>
    /// <param name="what">What it stands for, in case there is none.</param>
    public string ReadToken(string what)
    {
        ReadOnlySpan<byte> bytes = PeekToken();
        if (bytes.IsEmpty)
            throw Unexpected(what);

        string token = ByteText.Decode(bytes);
        PassToken(bytes.Length);
        return token;
    }

    /// <summary>Reads the next token if it is the given ASCII one.</summary>
    public bool TryReadToken(string token)
    {
        if (!Binary)
            SkipSpace();
        ReadOnlySpan<byte> next = Peek(token.Length + 1);
        if (next.Length < token.Length || !Ascii.Equals(next[..token.Length], token))
            return false;
        if (next.Length > token.Length && !IsSpace(next[token.Length]))
            return false;
        PassToken(token.Length);
        return true;
    }

    public void ExpectToken(string token)
    {
        if (!TryReadToken(token))
            throw Unexpected($"'{token}'");
    }

    /// <summary>Reads the token that a file starts with, or says what kind of file was found instead.</summary>
    /// <param name="token">The token.</param>
    /// <param name="content">What the file should hold, such as "a tree".</param>
    public void ExpectFirstToken(string token, string content)
    {
        if (!TryReadToken(token))
            throw WrongKind(content);
    }

    public bool ReadBool()
    {
        int letter = Binary ? PeekByte() : SkipSpace();
        if (letter is not ('T' or 'F'))
            throw Unexpected("'T' or 'F'");
        Advance(1);
        return letter == 'T';
    }

    public int ReadInt32() => ReadInteger<int>(sizeof(int));

    public uint ReadUInt32() => ReadInteger<uint>(-sizeof(uint));

    /// <summary>Reads an integer and checks its range.</summary>
    /// <param name="what">What it stands for, such as "a row count".</param>
    /// <param name="min">The least value allowed.</param>
    /// <param name="max">The greatest value allowed.</param>
    public int ReadInt32(string what, int min, int max)
    {
        long start = Offset;
        return InRange(ReadInt32(), start, what, min, max);
    }

    /// <summary>Checks the range of a value that was read at <paramref name="offset"/>.</summary>
    public int InRange(long value, long offset, string what, int min, int max) =>
        value >= min && value <= max
            ? (int)value
            : throw Error(offset, $"expected {what} from {min} to {max}, found {value}");

    /// <summary>Reads a real number of either width.</summary>
    public float ReadSingle() => Binary ? (float)ReadDouble() : ReadText<float>();

    /// <summary>Reads a real number of either width.</summary>
    public double ReadDouble()
    {
        if (!Binary)
            return ReadText<double>();
        if (PeekByte() is not (sizeof(float) or sizeof(double)))
            throw Unexpected("a real number");
        return Take(1)[0] == sizeof(float) ? ReadRaw<float>() : ReadRaw<double>();
    }

    /// <summary>Reads a number in text form, which ends at white space or at one of <c>] , ;</c>.</summary>
    public T ReadText<T>()
        where T : struct, INumber<T>
    {
        SkipSpace();
        ReadOnlySpan<byte> buffered = Peek();
        int length = KaldiNumber.ParseShort(buffered, out T quick);
        if (length > 0 && length < buffered.Length && IsSpace(buffered[length]))
        {
            Advance(length);
            return quick;
        }

        ReadOnlySpan<byte> text = PeekUntil(NumberEnd);
        bool real = typeof(T) == typeof(float) || typeof(T) == typeof(double);
        NumberStyles styles = real ? NumberStyles.Float : NumberStyles.AllowLeadingSign;
        if (text is [.., 0] || !T.TryParse(text, styles, CultureInfo.InvariantCulture, out T value))
        {
            value = real && Ascii.EqualsIgnoreCase(text is [(byte)'-' or (byte)'+', ..] ? text[1..] : text, "inf")
                ? T.CreateTruncating(text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity)
                : throw Unexpected(real ? "a number" : "an integer");
        }

        Advance(text.Length);
        return value;
    }

    /// <summary>The error for finding whatever comes next, for the caller to throw.</summary>
    public KaldiFormatException Unexpected(string expected)
    {
        ReadOnlySpan<byte> next = Peek(32);
        if (next.IsEmpty)
            return Error($"expected {expected}, found the end of the data; the file is cut off");

        int end = next.IndexOfAny(Space);
        next = next[..Math.Min(end < 0 ? next.Length : Math.Max(end, 1), 32)];
        string found = ByteText.Printable(ByteText.Decode(next), Binary ? 16 : 32);
        string cause = Binary ? "; the file is damaged or of another kind" : "";
        return Error($"expected {expected}, found '{found}'{cause}");
    }

    /// <summary>Gives the line in a text file, and the byte otherwise.</summary>
    public override KaldiFormatException Error(long offset, string problem) =>
        Line is { } line ? new(Name, Key, $"line {line}", problem) : base.Error(offset, problem);

    // A binary integer follows a byte with its size, negated if it is unsigned.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T ReadInteger<T>(sbyte marker)
        where T : unmanaged, INumber<T>
    {
        if (!Binary)
            return ReadText<T>();
        if (PeekByte() != (byte)marker)
            throw Unexpected("an integer");
        Advance(1);
        return ReadRaw<T>();
    }

    // In text the separator stays, so that an error about the token names the token's line.
    private void PassToken(int length) => Take(Binary ? length + 1 : length);

    private ReadOnlySpan<byte> PeekUntil(SearchValues<byte> ends)
    {
        for (int searched = 0; ;)
        {
            ReadOnlySpan<byte> buffered = Peek(searched + 1);
            int end = buffered[searched..].IndexOfAny(ends);
            int length = end >= 0 ? searched + end : buffered.Length;
            if (length > Limits.KeyBytes)
                throw Error($"found a word longer than the limit of {Limits.KeyBytes} bytes; is this the right file?");
            if (end >= 0 || length == searched)
                return buffered[..length];
            searched = length;
        }
    }
}
