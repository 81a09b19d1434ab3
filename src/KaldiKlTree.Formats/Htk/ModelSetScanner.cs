using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// The tokens of an HTK macro file. A keyword is <c>&lt;MEAN&gt;</c> in any case, with its numbers as text, or a colon
/// and a code byte, with its numbers as 16-bit integers and floats. One file may mix the two.
/// </summary>
internal sealed class ModelSetScanner(Stream stream, string name) : ByteReader(stream, name)
{
    private const int MaxWordBytes = 2048;

    /// <summary>The keywords in order of their codes.</summary>
    private static readonly string[] BinaryKeywords =
    [
        "BEGINHMM", "USE", "ENDHMM", "NUMMIXES", "NUMSTATES", "STREAMINFO", "VECSIZE", "NULLD", "POISSOND", "GAMMAD",
        "RELD", "GEND", "DIAGC", "FULLC", "XFORMC", "STATE", "TMIX", "MIXTURE", "STREAM", "SWEIGHTS", "MEAN",
        "VARIANCE", "INVCOVAR", "XFORM", "GCONST", "DURATION", "INVDIAGC", "TRANSP", "DPROB", "LLTC", "LLTCOVAR",
        "PROJSIZE",
    ];

    private string? _token;
    private bool _isBinary;
    private bool? _littleEndian;

    /// <summary>
    /// The next token: a keyword such as <c>&lt;MEAN&gt;</c>, a type of macro such as <c>~s</c>, or empty at the end.
    /// </summary>
    public string Token => _token ??= ReadToken();

    /// <summary>The code of a keyword of plain diagonal models, such as <c>MEAN</c>, in a binary file.</summary>
    public static byte CodeOf(string keyword) => checked((byte)Array.IndexOf(BinaryKeywords, keyword));

    public bool TrySkip(string token)
    {
        bool found = Token == token;
        if (found)
            _token = null;
        return found;
    }

    public string ReadName()
    {
        string? text = HtkString.Read(PeekWord(), "<"u8, out int used);
        if (string.IsNullOrEmpty(text))
            throw Unexpected("a name");
        Advance(used);
        return text;
    }

    public int ReadCount(string what, int min = 1, int max = short.MaxValue)
    {
        double value = _isBinary ? ReadBinaryCount() : ReadText(what);
        return value >= min && value <= max && double.IsInteger(value)
            ? (int)value
            : throw Error($"expected {what} from {min} to {max}, found {value}");
    }

    public float[] ReadFloats(int count, string what, float min = float.MinValue, float max = float.MaxValue)
    {
        float[] values = new float[count];
        foreach (ref float value in values.AsSpan())
        {
            value = !_isBinary ? ReadText(what)
                : _littleEndian == true ? BinaryPrimitives.ReadSingleLittleEndian(Take(sizeof(float)))
                : BinaryPrimitives.ReadSingleBigEndian(Take(sizeof(float)));
            if (!(value >= min && value <= max))
                throw Error($"expected {what}, found {value}");
        }

        return values;
    }

    public void Require(string token)
    {
        if (!TrySkip(token))
            throw Expected(token);
    }

    /// <summary>The error for the next token, which names the feature if it is one that is not supported.</summary>
    public KaldiFormatException Expected(string what)
    {
        string? unsupported = Token switch
        {
            "<FULLC>" or "<INVCOVAR>" or "~i" or "<LLTC>" or "<LLTCOVAR>" or "~c" or "<INVDIAGC>" =>
                "full or inverse covariances",
            "<XFORMC>" or "<XFORM>" or "~x" or "<INPUTXFORM>" or "~j" or "<PARENTXFORM>" or "~a" or "<PROJSIZE>"
                or "~f" or "~g" or "~y" => "transforms",
            "~r" or "~b" => "regression classes",
            "<TMIX>" => "tied mixtures",
            "<DPROB>" => "discrete distributions",
            "<MSDINFO>" or "~p" => "the streams of HTS",
            _ => null,
        };
        return Error(
            unsupported is not null ? $"{unsupported} ({Token}) are not supported; give plain diagonal models"
            : Token.Length == 0 ? $"expected {what}, found the end of the file; it is cut off"
            : $"expected {what}, found {ByteText.Printable(Token)}");
    }

    public override KaldiFormatException Error(long offset, string problem) =>
        Line is { } line ? new(Name, Key, $"line {line}", problem) : base.Error(offset, problem);

    /// <summary>
    /// Reads a binary count. The first one in a file is the number of streams, which is small and therefore reveals the
    /// byte order.
    /// </summary>
    private short ReadBinaryCount()
    {
        ReadOnlySpan<byte> bytes = Take(sizeof(short));
        _littleEndian ??= bytes[1] == 0;
        return _littleEndian.Value
            ? BinaryPrimitives.ReadInt16LittleEndian(bytes)
            : BinaryPrimitives.ReadInt16BigEndian(bytes);
    }

    private float ReadText(string what)
    {
        ReadOnlySpan<byte> word = HtkString.UpToBlank(PeekWord());
        word = word.IndexOfAny("<~"u8) is >= 0 and int end ? word[..end] : word;
        if (!float.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out float value))
            throw Unexpected(what);
        Advance(word.Length);
        return value;
    }

    private string ReadToken()
    {
        SkipByteOrderMark();

        // Files that are joined by cat keep their byte order marks.
        if (PeekWord().StartsWith(Encoding.UTF8.Preamble))
            Advance(Encoding.UTF8.Preamble.Length);
        ReadOnlySpan<byte> text = PeekWord();
        _isBinary = text is [(byte)':', _, ..];
        if (_isBinary)
            StopCountingLines();

        (string token, int length) = text switch
        {
            [] => ("", 0),
            [(byte)':', byte code, ..] => ($"<{KeywordOf(code)}>", 2),
            [(byte)'~', byte type, ..] => ($"~{char.ToLowerInvariant((char)type)}", 2),
            [(byte)'<', ..] when text.IndexOf((byte)'>') is > 0 and int end =>
                (ByteText.Decode(text[..(end + 1)]).ToUpperInvariant(), end + 1),
            _ => throw (Offset == 0 ? WrongKind(ModelSetReader.Content) : Unexpected("a keyword or a macro")),
        };
        Advance(length);
        return token;
    }

    private static string KeywordOf(byte code) => code switch
    {
        91 => "PARENTXFORM",
        109 => "INPUTXFORM",
        110 => "RCLASS",
        119 => "HMMSETID",
        _ => code < BinaryKeywords.Length ? BinaryKeywords[code] : $"CODE {code}",
    };

    private ReadOnlySpan<byte> PeekWord()
    {
        while (PeekByte() is >= 0 and int next && HtkString.Blanks.Contains((byte)next))
            Advance(1);
        ReadOnlySpan<byte> text = Peek(MaxWordBytes);
        return text[..Math.Min(text.Length, MaxWordBytes)];
    }

    private KaldiFormatException Unexpected(string what) => Error(
        $"expected {what}, found "
        + (AtEnd ? "the end of the file; it is cut off" : $"'{ByteText.Printable(ByteText.Decode(PeekWord()), 20)}'"));
}
