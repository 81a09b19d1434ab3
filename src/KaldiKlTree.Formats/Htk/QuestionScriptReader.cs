using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Reads the <c>QS</c> commands of an HHEd script or a trees file, and passes over all else.</summary>
internal static class QuestionScriptReader
{
    /// <summary>
    /// HHEd's other commands, which are skipped. An unknown command is an error, since it may be a misspelt QS.
    /// </summary>
    private static readonly string[] Commands =
    [
        "AT", "AU", "CL", "CO", "DP", "FA", "FC", "FV", "GQ", "HK", "JO", "LS", "LT", "MD", "MM", "MT", "MU", "NC",
        "PR", "PS", "RC", "RM", "RN", "RO", "RP", "RT", "SH", "SK", "SS", "ST", "SU", "SW", "TB", "TC", "TI", "TR",
        "UF", "UT", "XF",
    ];

    /// <returns>At least one question.</returns>
    public static IReadOnlyList<HtkQuestion> Read(LineReader lines)
    {
        var scanner = new HtkScanner(lines);
        List<HtkQuestion> questions = [];
        while (scanner.HasMore())
        {
            if (scanner.Next is '#' or '/' && scanner.Rest is ['#', ..] or ['/', '/', ..])
            {
                scanner.NextLine();
                continue;
            }

            if (scanner.TrySkip('{'))
            {
                SkipItemList(scanner);
                continue;
            }

            bool isCommand = scanner.AtLineStart && char.IsAsciiLetter(scanner.Next);
            bool isUnquoted = scanner.Next == 'Q';
            string word = scanner.ReadWord("an HHEd command", "{"u8);
            if (word == "QS" && isUnquoted)
                questions.Add(ReadQuestion(scanner));
            else if (word.EndsWith(']') && scanner.AtLineEnd)
                break;
            else if (isCommand && !Commands.Contains(word))
                throw lines.Kind.IsRecognised && questions.Count == 0 ? lines.WrongKind() : NoCommand(lines, word);
        }

        return questions.Count > 0 ? questions : throw lines.WrongKind();
    }

    /// <summary>
    /// Reads what follows <c>QS</c>: a name, then patterns in braces, and perhaps in parentheses too.
    /// </summary>
    public static HtkQuestion ReadQuestion(HtkScanner scanner)
    {
        string place = scanner.Place;
        scanner.HasMore();
        string name = scanner.ReadWord("a question's name", "{"u8);
        string ofName = $"of question '{ByteText.Printable(name)}'";
        if (!scanner.TrySkip('{'))
            throw scanner.Expected($"'{{' before the patterns {ofName}");

        List<string> patterns = [];
        do
        {
            scanner.TrySkip('(');
            if (scanner.HasMore() && scanner.Next == '}' && patterns.Count > 0)
                break;
            patterns.Add(scanner.ReadWord($"a pattern {ofName}", ".,)}"u8));
            scanner.TrySkip(')');
        }
        while (scanner.TrySkip(','));

        if (scanner.Next == '.')
            throw scanner.Expected($"patterns {ofName} that name whole models (put one that holds a dot in quotes)");
        return scanner.TrySkip('}')
            ? new HtkQuestion(name, patterns) { Place = place }
            : throw scanner.Expected($"',' or '}}' after a pattern {ofName}");
    }

    private static void SkipItemList(HtkScanner scanner)
    {
        const string Closing = "the '}' that closes an item list";
        while (!scanner.TrySkip('}'))
        {
            if (!scanner.TrySkip('(') && !scanner.TrySkip(',') && !scanner.TrySkip(')'))
                scanner.ReadWord(Closing, "{}(,)"u8);
        }
    }

    private static KaldiFormatException NoCommand(LineReader lines, string word) => lines.Error(
        $"expected QS or another HHEd command, found '{ByteText.Printable(word)}'; start a comment with //");
}
