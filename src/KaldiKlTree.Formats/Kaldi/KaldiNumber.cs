using System.Globalization;
using System.Numerics;
using System.Text;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Formats real numbers as C++ streams do, which is C's <c>%g</c>, and parses short ones quickly.</summary>
internal static class KaldiNumber
{
    /// <summary>Significant digits in Kaldi's files. Its logs and plain prints have 6.</summary>
    public const int FileDigits = 7;

    public const int MaxBytes = 32;

    private static ReadOnlySpan<double> PowersOfTen =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
        1e20, 1e21, 1e22,
    ];

    /// <summary>Formats with 1 to 9 significant digits.</summary>
    public static string Format(double value, int digits = FileDigits)
    {
        Span<byte> text = stackalloc byte[MaxBytes];
        return Encoding.ASCII.GetString(text[..Format(value, text, digits)]);
    }

    /// <summary>Formats into room for <see cref="MaxBytes"/>, and returns the length.</summary>
    public static int Format(double value, Span<byte> text, int digits = FileDigits)
    {
        int length = double.IsNegative(value) ? Append(text, 0, "-"u8) : 0;
        if (value == 0 || !double.IsFinite(value))
            return Append(text, length, value == 0 ? "0"u8 : double.IsNaN(value) ? "nan"u8 : "inf"u8);

        (long significand, int exponent) = Round(Math.Abs(value), digits);
        if (significand == (long)PowersOfTen[digits])
        {
            significand = significand / 10;
            exponent = exponent + 1;
        }
        Span<byte> figures = stackalloc byte[digits];
        significand.TryFormat(figures, out _, default, CultureInfo.InvariantCulture);

        bool scientific = exponent < -4 || exponent >= digits;
        int whole = scientific ? 1 : Math.Max(exponent + 1, 0);
        ReadOnlySpan<byte> fraction = figures[whole..].TrimEnd((byte)'0');
        length = Append(text, length, whole > 0 ? figures[..whole] : "0"u8);
        if (!fraction.IsEmpty)
            length = Append(text, Append(text, length, ".000"u8[..(whole > 0 ? 1 : -exponent)]), fraction);
        if (!scientific)
            return length;

        length = Append(text, length, exponent < 0 ? "e-"u8 : "e+"u8);
        Math.Abs(exponent).TryFormat(text[length..], out int written, "D2", CultureInfo.InvariantCulture);
        return length + written;
    }

    /// <summary>
    /// Parses a number without an exponent at the start of the text, if it has no more digits than Kaldi writes. Both
    /// its digits and its power of ten are then exact as floats, so their quotient is correctly rounded.
    /// </summary>
    /// <returns>The bytes used, or 0 if the general parser is needed.</returns>
    public static int ParseShort<T>(ReadOnlySpan<byte> text, out T value)
        where T : struct, INumber<T>
    {
        const int MaxDecimals = 10;
        const uint MaxDigits = 1 << 24;
        bool real = typeof(T) == typeof(float) || typeof(T) == typeof(double);
        int start = real && text is [(byte)'-', ..] ? 1 : 0;
        int end = start;
        int point = -1;
        uint digits = 0;
        for (; end < text.Length && digits < MaxDigits; end++)
        {
            if (char.IsAsciiDigit((char)text[end]))
                digits = (10 * digits) + text[end] - '0';
            else if (real && text[end] == '.' && point < 0 && end > start)
                point = end;
            else
                break;
        }

        int decimals = point < 0 ? 0 : end - point - 1;
        value = T.CreateTruncating(digits);
        if (end == start || digits >= MaxDigits || decimals > MaxDecimals)
            return 0;
        if (real)
            value /= T.CreateTruncating(start == 0 ? PowersOfTen[decimals] : -PowersOfTen[decimals]);
        return end;
    }

    private static int Append(Span<byte> text, int length, ReadOnlySpan<byte> more)
    {
        more.CopyTo(text[length..]);
        return length + more.Length;
    }

    // value ≈ significand · 10^(exponent − digits + 1). Scaling by an exact power of ten errs by half an ulp, which
    // matters only next to a tie.
    private static (long Significand, int Exponent) Round(double value, int digits)
    {
        int exponent = (int)Math.Floor(Math.Log10(value));
        int shift = digits - 1 - exponent;
        if (Math.Abs(shift) < PowersOfTen.Length)
        {
            double scaled = shift >= 0 ? value * PowersOfTen[shift] : value / PowersOfTen[-shift];
            double rounded = Math.Round(scaled);
            bool exponentIsRight = scaled >= PowersOfTen[digits - 1] && scaled < PowersOfTen[digits];
            if (exponentIsRight && Math.Abs(scaled - rounded) < 0.49999)
                return ((long)rounded, exponent);
        }

        return RoundExactly(value, digits);
    }

    // .NET rounds a tie away from zero and C to even, so we round the whole decimal expansion ourselves.
    private static (long Significand, int Exponent) RoundExactly(double value, int digits)
    {
        Span<char> text = stackalloc char[800];
        value.TryFormat(text, out int length, "E770", CultureInfo.InvariantCulture);
        int mark = text.IndexOf('E');
        text[1] = text[0];
        long significand = long.Parse(text.Slice(1, digits), CultureInfo.InvariantCulture);
        ReadOnlySpan<char> rest = text[(digits + 1)..mark].TrimEnd('0');
        bool up = rest is "5" ? significand % 2 == 1 : rest is [>= '5', ..];
        return (significand + (up ? 1 : 0), int.Parse(text[(mark + 1)..length], CultureInfo.InvariantCulture));
    }
}
