namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// HTK's <c>parmKind</c>, such as <c>MFCC_0_D_A</c>: a base kind in the low six bits, and a bit for each qualifier.
/// </summary>
internal readonly record struct ParameterKind(ushort Code)
{
    /// <summary>The qualifiers in order of their bits.</summary>
    private const string Qualifiers = "ENDACZK0VT";
    private const int BaseBits = 6;

    private static readonly string[] Bases =
    [
        "WAVEFORM", "LPC", "LPREFC", "LPCEPSTRA", "LPDELCEP", "IREFC",
        "MFCC", "FBANK", "MELSPEC", "USER", "DISCRETE", "PLP",
    ];

    public static ParameterKind User { get; } = new((ushort)Array.IndexOf(Bases, "USER"));

    /// <summary>Null if HTK has no such base kind.</summary>
    public string? Base => Bases.ElementAtOrDefault(Code & ((1 << BaseBits) - 1));

    /// <summary>Whether rows are vectors of real numbers, and not samples or codebook indexes.</summary>
    public bool HoldsVectors => Base is not (null or "WAVEFORM" or "DISCRETE") && !Has('V');

    /// <summary>Whether rows are 16-bit integers that follow a vector of scales and one of offsets.</summary>
    public bool IsCompressed => Has('C');

    public bool HasChecksum => Has('K');

    /// <summary>Whether rows are reflection coefficients as 16-bit integers, with a fixed scale.</summary>
    public bool IsScaledReflection => Base == "IREFC";

    /// <summary>The bytes of a stored value.</summary>
    public int ValueSize => IsCompressed || IsScaledReflection || !HoldsVectors ? sizeof(short) : sizeof(float);

    /// <summary>Without the qualifiers that only say how the values are stored.</summary>
    public ParameterKind Unpacked => new((ushort)(Code & ~BitOf('C') & ~BitOf('K')));

    /// <summary>The blocks of a vector: the static values, and one for each order of differences.</summary>
    public int BlockCount => 1 + "DAT".Count(Has);

    public static bool TryParse(string text, out ParameterKind kind)
    {
        string[] parts = text.ToUpperInvariant().Split('_');
        int code = Array.IndexOf(Bases, parts[0]);
        foreach (string part in parts.Skip(1))
            code |= part is [char letter] && Qualifiers.Contains(letter) ? BitOf(letter) : -1;
        kind = new ParameterKind((ushort)code);
        return code >= 0;
    }

    /// <summary>Parses a kind that kltree can write: one whose values are stored as they are.</summary>
    /// <exception cref="FormatException">The message completes the words "expected …".</exception>
    public static ParameterKind ParseWritable(string text) =>
        TryParse(text, out ParameterKind kind) && kind is { HoldsVectors: true, IsScaledReflection: false }
            ? kind
            : throw new FormatException("a kind that holds real vectors, such as USER, FBANK, PLP_E or MFCC_0_D_A");

    public bool Has(char qualifier) => (Code & BitOf(qualifier)) != 0;

    public ParameterKind With(char qualifier, bool wanted) => wanted ? new((ushort)(Code | BitOf(qualifier))) : this;

    public override string ToString() => Base + string.Concat(Qualifiers.Where(Has).Select(letter => $"_{letter}"));

    private static int BitOf(char qualifier) => 1 << (BaseBits + Qualifiers.IndexOf(qualifier));
}
