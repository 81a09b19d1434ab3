using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;

namespace KaldiKlTree.Formats.IO;

/// <summary>A guess at what a file holds, for telling users that their arguments are in the wrong order.</summary>
/// <param name="Description">A noun phrase, such as "a tree".</param>
/// <param name="IsRecognised">False if the description only shows how the file starts.</param>
internal readonly partial record struct FileKind(string Description, bool IsRecognised)
{
    public const string SymbolTable = "a symbol table";
    public const string SingleMatrix = "a single matrix";
    public const string Matrices = "an archive of matrices";
    public const string Integers = "an archive of alignments or sparse posteriors";
    public const string ScriptFile = "an scp file";
    public const string NumPyArray = "a NumPy array";
    public const string NumPyArchive = "a NumPy .npz archive";
    public const string PyTorch = "a PyTorch file";
    public const string Pickle = "a Python pickle";
    public const string LfsPointer = "a Git LFS pointer";
    public const string LfsCure = "fetch the real file with 'git lfs pull'";

    private static readonly (string Start, string Description)[] Signatures =
    [
        ("ContextDependency ", "a tree"),
        ("<TransitionModel>", "a model"),
        ("<Topology>", "a topology"),
        ("<Questions>", "compiled questions"),
        ("BTS ", "tree statistics"),
        ("<KlTreeStats", "posterior statistics"),
        ("<KlHmm", "a KL-HMM model"),
        ("<DiagGMM", "a diagonal GMM"),
        ("<FullGMM", "a full-covariance GMM"),
        ("<Nnet", "a neural network without a transition model"),
        ("FM ", SingleMatrix),
        ("DM ", SingleMatrix),
        ("FV ", "a single vector"),
        ("DV ", "a single vector"),
        ("shared ", "a roots file"),
        ("not-shared ", "a roots file"),
        ("<eps> ", SymbolTable),
        ("#!MLF!#", "an HTK master label file"),
        ("QS ", "HTK questions or trees"),
        ("~o", "an HTK model file"),
        ("\u00D6\u00FD\u00B2\u007E", "an FST"),
        ("RIFF", "a sound file"),
        ("\u0093NUMPY", NumPyArray),
        ("\u0080\u0002\u008A\u000Al\u00FC\u009CF", PyTorch),
        ("\u0080\u0002", Pickle),
        ("\u0080\u0003", Pickle),
        ("\u0080\u0004", Pickle),
        ("\u0080\u0005", Pickle),
        ("\u0089HDF", "an HDF5 file"),
        ("version https://git-lfs", LfsPointer),
        ("PK\u0003\u0004", "a zip file"),
        ("BZh", "bzip2 data, which must be unpacked first"),
        ("\u00FD7zXZ", "xz data, which must be unpacked first"),
    ];

    /// <summary>
    /// Whether the file starts with a magic word of its format, which is more reliable than a guess from the shape of
    /// its lines.
    /// </summary>
    public bool HasSignature { get; private init; }

    /// <summary>Judges by the first few hundred bytes.</summary>
    public static FileKind Of(ReadOnlySpan<byte> start)
    {
        if (start.IsEmpty)
            return new("an empty file", false);
        if (ContentOfZip(start) is { } content)
            return new(content, true) { HasSignature = true };

        start = start.StartsWith(Encoding.UTF8.Preamble) ? start[Encoding.UTF8.Preamble.Length..] : start;
        string text = Encoding.Latin1.GetString(start).Replace('\t', ' ').TrimStart(' ', '\r', '\n');
        string body = text is ['\0', 'B', .. string rest] ? rest : text;
        foreach ((string signature, string description) in Signatures)
        {
            if (body.StartsWith(signature, StringComparison.Ordinal))
                return new(description, true) { HasSignature = true };
        }

        string? shape =
            MatrixArchive().IsMatch(text) ? Matrices
            : IntegerArchive().IsMatch(text) ? Integers
            : Numbers().IsMatch(text) ? "lines of numbers, such as phone sets"
            : Script().IsMatch(text) ? ScriptFile
            : null;
        if (shape is not null)
            return new(shape, true);
        if (Utf16().IsMatch(text))
            return new("UTF-16 text without a byte order mark, which must be saved as UTF-8", false);
        return new($"a file that starts with '{ByteText.Printable(ByteText.Decode(start), 24)}'", false);
    }

    /// <summary>The message for finding this where something else was expected.</summary>
    public string InsteadOf(string expected)
    {
        string cure =
            Description == LfsPointer ? LfsCure
            : IsRecognised ? "check the order of the arguments"
            : "check the name, and that the step that writes it succeeded";
        return $"expected {expected}, found {Description}; {cure}";
    }

    /// <summary>NumPy and PyTorch both write zip files, which the name of the first member tells apart.</summary>
    private static string? ContentOfZip(ReadOnlySpan<byte> start)
    {
        const int NameLengthOffset = 26;
        const int NameOffset = 30;
        if (start.Length < NameOffset || !start.StartsWith("PK\u0003\u0004"u8))
            return null;

        int length = BinaryPrimitives.ReadUInt16LittleEndian(start[NameLengthOffset..]);
        ReadOnlySpan<byte> name = start[NameOffset..Math.Min(NameOffset + length, start.Length)];
        return name.EndsWith(".npy"u8) ? NumPyArchive : name.EndsWith("/data.pkl"u8) ? PyTorch : null;
    }

    [GeneratedRegex(@"^[^\x00- ]+ +(\x00B[FDC]M|\[ *\r?\n)")]
    private static partial Regex MatrixArchive();

    [GeneratedRegex(@"^[^\x00- ]+ \x00B\x04|^[^\x00- ]*[^\x00- 0-9][^\x00- ]*( [0-9]+){4}")]
    private static partial Regex IntegerArchive();

    [GeneratedRegex(@"^[0-9][0-9 \r\n]*$")]
    private static partial Regex Numbers();

    [GeneratedRegex(@"^[^\x00- ]+ [^\x00\n]+(:[0-9]+(\[[0-9:,]+\])?|\|) *\r?(\n|$)")]
    private static partial Regex Script();

    [GeneratedRegex(@"^\x00?([\n\r -~]\x00){4}")]
    private static partial Regex Utf16();
}
