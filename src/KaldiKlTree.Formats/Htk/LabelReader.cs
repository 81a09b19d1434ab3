using KaldiKlTree.Core;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.TimedPhones;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// Reads timed labels, <c>start end name [score] [name [score]]…</c>, from a label file or from a master label file,
/// in which each utterance has a quoted pattern, its labels and a line with a dot.
/// </summary>
/// <param name="warn">Receives warnings about labels that are left out.</param>
/// <param name="keyFolders">How many folders of a path its key keeps.</param>
internal sealed class LabelReader(Action<string> warn, int keyFolders = 0)
{
    public const string MlfHeader = "#!MLF!#";

    private const string Content = "an HTK master label file, or a label file with times";
    private const string UseImportAli = "use kltree import-ali <lang-dir> <ctm or folder of TextGrids> <ali-dir>";

    private readonly FileKeys _keys = new(keyFolders);
    private bool _warnedOfAlternatives;

    /// <summary>Reads a file of either kind, or all label files of a folder, lazily.</summary>
    public static IEnumerable<Transcription> Read(string name, IoOptions options, int keyFolders = 0)
    {
        var reader = new LabelReader(options.Warn, keyFolders);
        ExtendedName[] files =
            Directory.Exists(name) ? LabelFilesIn(name, keyFolders > 0) : [ExtendedName.ForReading(name)];
        foreach (ExtendedName file in files)
        {
            var input = Input.Open(file, options);
            using var lines = new LineReader(input, input.Name, Content);
            foreach (Transcription transcription in reader.Read(lines))
                yield return transcription;
        }
    }

    public IEnumerable<Transcription> Read(LineReader lines)
    {
        var scanner = new HtkScanner(lines);
        if (scanner.NextLine() && scanner.Rest != MlfHeader)
        {
            if (TextGridReader.IsFirstLine(scanner.Rest))
                throw lines.Error($"expected HTK's labels, found a Praat TextGrid; {UseImportAli}");
            if (CtmReader.IsFirstLine(scanner.Rest))
                throw lines.Error($"expected HTK's labels, found a CTM; {UseImportAli}");
            if (scanner.Next == '"' && scanner.Rest.Contains('/'))
                throw scanner.Expected($"{MlfHeader} as the first line");
            if (lines.Kind.HasSignature)
                throw lines.WrongKind();
            List<HtkLabel> labels = ReadLabels(scanner, inMlf: false);
            string path = keyFolders > 0 ? Path.GetFullPath(lines.Name) : lines.Name;
            yield return new Transcription(_keys.KeyOf(path, lines.Name), labels) { File = lines.Name };
        }
        else if (scanner.AtLineEnd)
        {
            throw lines.WrongKind();
        }

        while (scanner.NextLine())
        {
            // Master label files are often joined with cat.
            if (scanner.Rest == MlfHeader)
                continue;
            string key = ReadKey(scanner);
            scanner.NextLine();
            yield return new Transcription(key, ReadLabels(scanner, inMlf: true)) { File = lines.Name };
        }
    }

    /// <summary>The <c>.lab</c> and <c>.rec</c> files or, if there are none, TIMIT's <c>.phn</c> files.</summary>
    private static ExtendedName[] LabelFilesIn(string folder, bool withSubfolders)
    {
        try
        {
            SearchOption depth = withSubfolders ? SearchOption.AllDirectories : SearchOption.TopDirectoryOnly;
            ILookup<string, string> byExtension = Directory.EnumerateFiles(folder, "*", depth)
                .ToLookup(path => Path.GetExtension(path).ToUpperInvariant());
            string[] files = [.. byExtension[".LAB"], .. byExtension[".REC"]];
            if (files.Length == 0)
                files = [.. byExtension[".PHN"]];
            if (files.Length > 0)
                return [.. files.Order(ByteText.Comparer).Select(path => new ExtendedName(NameKind.File, path))];

            string instead = TimedPhoneReader.TextGridsIn(folder) is not [] ? $", but TextGrids; {UseImportAli}"
                : withSubfolders ? ""
                : $", nor TIMIT's .phn; its subfolders are read with {Setting.KeyFolders.Is(1)}";
            throw new KlTreeException($"{folder}: the folder has no .lab or .rec files{instead}");
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            throw new KlTreeException($"{folder}: cannot list the folder: {IoErrors.Reason(error)}", error);
        }
    }

    private string ReadKey(HtkScanner scanner)
    {
        string line = scanner.Rest;
        if (line.Contains("->", StringComparison.Ordinal) || line.Contains("=>", StringComparison.Ordinal))
        {
            throw scanner.Lines.Error(
                "entries that point to a folder with -> or => are not supported; give that folder");
        }

        if (line is not [('"' or '\'') and var open, .. var pattern, var close] || close != open)
            throw scanner.Expected("a pattern in quotes, such as \"*/name.lab\"");

        string key = _keys.KeyOf(pattern, scanner.Place);
        return key.AsSpan().ContainsAny('*', '?')
            ? throw scanner.Expected("a pattern that names one utterance, such as \"*/name.lab\"")
            : key;
    }

    /// <summary>Reads from the present line to the end of the utterance.</summary>
    private List<HtkLabel> ReadLabels(HtkScanner scanner, bool inMlf)
    {
        List<LabelLine> lines = [];
        for (bool first = true; !scanner.AtLineEnd; scanner.NextLine())
        {
            if (inMlf && scanner.Next == '.' && scanner.Rest == ".")
                return WithoutScores(lines);

            if (scanner.Next == '/' && scanner.Rest == "///")
            {
                if (!_warnedOfAlternatives)
                    warn($"{scanner.Place}: of alternative transcriptions (///), only the first is used");
                first = false;
                _warnedOfAlternatives = true;
            }
            else if (ReadLabel(scanner) is var label && first)
            {
                lines.Add(label);
            }
        }

        return inMlf ? throw scanner.Expected("the line with a dot that ends an utterance") : WithoutScores(lines);
    }

    private static List<HtkLabel> WithoutScores(List<LabelLine> lines)
    {
        bool hasScores = LabelScores.AreIn(lines.ConvertAll(line => line.Fields));
        return lines.ConvertAll(
            line => new HtkLabel(line.Start, line.End, LabelScores.NamesIn(line.Fields, hasScores), line.Number));
    }

    private static LabelLine ReadLabel(HtkScanner scanner)
    {
        if (!scanner.TryReadNumber(out double start) || !scanner.TryReadNumber(out double end))
        {
            throw scanner.Next == '"' && scanner.Rest.Contains('/')
                ? scanner.Expected("the line with a dot that ends an utterance")
                : scanner.Lines.Error(
                    $"the label '{ByteText.Printable(scanner.Rest)}' has no start and end times, which an alignment "
                    + "needs; align with HVite -a -m, without T among the flags of -o");
        }

        List<LabelField> fields = [];
        do
        {
            bool isQuoted = scanner.Next is '"' or '\'';
            fields.Add(new LabelField(scanner.ReadWord("a label after the times"), isQuoted));
        }
        while (!scanner.AtLineEnd);
        return new LabelLine(start, end, [.. fields], scanner.Lines.LineNumber);
    }

    private readonly record struct LabelLine(double Start, double End, LabelField[] Fields, int Number);
}
