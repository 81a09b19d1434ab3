using KaldiKlTree.Core;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.TimedPhones;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// Reads timed labels, <c>start end name [score] [name [score]]…</c>, from a label file or from a master label file,
/// in which each utterance has a quoted pattern, its labels and a line with a dot.
/// </summary>
internal sealed class LabelReader(Action<string> warn)
{
    public const string MlfHeader = "#!MLF!#";

    private const string Content = "an HTK master label file, or a label file with times";
    private const string UseImportAli = "use kltree import-ali <lang-dir> <ctm or folder of TextGrids> <ali-dir>";

    private readonly FileKeys _keys = new();
    private bool _warnedOfAlternatives;

    /// <summary>Reads a file of either kind, or all <c>.lab</c> and <c>.rec</c> files of a folder, lazily.</summary>
    public static IEnumerable<Transcription> Read(string name, IoOptions options)
    {
        var reader = new LabelReader(options.Warn);
        foreach (ExtendedName file in Directory.Exists(name) ? LabelFilesIn(name) : [ExtendedName.ForReading(name)])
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
            yield return new Transcription(_keys.KeyOf(lines.Name, lines.Name), labels) { File = lines.Name };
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

    private static ExtendedName[] LabelFilesIn(string folder)
    {
        try
        {
            ExtendedName[] files =
            [
                .. Directory.EnumerateFiles(folder).Where(path => Path.GetExtension(path) is ".lab" or ".rec")
                    .Order(ByteText.Comparer).Select(path => new ExtendedName(NameKind.File, path)),
            ];
            if (files.Length > 0)
                return files;
            string instead = TimedPhoneReader.TextGridsIn(folder) is [] ? "" : $", but TextGrids; {UseImportAli}";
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
        List<HtkLabel> labels = [];
        for (bool first = true; !scanner.AtLineEnd; scanner.NextLine())
        {
            if (inMlf && scanner.Next == '.' && scanner.Rest == ".")
                return labels;

            if (scanner.Next == '/' && scanner.Rest == "///")
            {
                if (!_warnedOfAlternatives)
                    warn($"{scanner.Place}: of alternative transcriptions (///), only the first is used");
                first = false;
                _warnedOfAlternatives = true;
            }
            else if (ReadLabel(scanner) is var label && first)
            {
                labels.Add(label);
            }
        }

        return inMlf ? throw scanner.Expected("the line with a dot that ends an utterance") : labels;
    }

    private static HtkLabel ReadLabel(HtkScanner scanner)
    {
        if (!scanner.TryReadNumber(out double start) || !scanner.TryReadNumber(out double end))
        {
            throw scanner.Next == '"' && scanner.Rest.Contains('/')
                ? scanner.Expected("the line with a dot that ends an utterance")
                : scanner.Lines.Error(
                    $"the label '{ByteText.Printable(scanner.Rest)}' has no start and end times, which an alignment "
                    + "needs; align with HVite -a -m, without T among the flags of -o");
        }

        List<string> names = [];
        do
        {
            names.Add(scanner.ReadWord("a label after the times"));
            scanner.TryReadNumber(out _);
        }
        while (!scanner.AtLineEnd);
        return new HtkLabel(start, end, [.. names], scanner.Lines.LineNumber);
    }
}
