using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Reads the <c>QS</c> commands of an HHEd script or a trees file, and passes over all else.</summary>
internal static class QuestionScriptReader
{
    /// <summary>
    /// HHEd's other commands, which are skipped. An unknown command is an error, since it may be a misspelt QS.
    /// </summary>
    /// <remarks>Each has the number of words that it needs, which HHEd also looks for on later lines.</remarks>
    private static readonly Dictionary<string, int> Commands = new (string Names, int Words)[]
    {
        ("DP FC GQ MU PR SH UT", 0),
        ("AU CL CO FA FV HK LS LT MD MM MT RM RN RO RP SK SS ST SU TI TR UF XF", 1),
        ("JO NC RC RT SW TB TC", 2),
        ("AT PS", 3),
    }.SelectMany(group => group.Names.Split(' ').Select(name => (name, group.Words))).ToDictionary();

    /// <returns>At least one question.</returns>
    public static IReadOnlyList<HtkQuestion> Read(LineReader lines)
    {
        var scanner = new HtkScanner(lines);
        List<HtkQuestion> questions = [];
        int wordsDue = 0;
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
                wordsDue = 0;
                continue;
            }

            bool startsLine = scanner.AtLineStart;
            bool isBareWord = char.IsAsciiLetter(scanner.Next);
            string word = scanner.ReadWord("an HHEd command", "{"u8);
            if (isBareWord && word is "QS" or "CQS")
            {
                questions.Add(word == "QS" ? ReadQuestion(scanner) : ReadNumericQuestion(scanner));
                wordsDue = 0;
            }
            else if (wordsDue > 0)
            {
                wordsDue--;
            }
            else if (word.EndsWith(']') && scanner.AtLineEnd)
            {
                break;
            }
            else if (isBareWord && !Commands.TryGetValue(word, out wordsDue) && startsLine)
            {
                throw lines.Kind.IsRecognised && questions.Count == 0 ? lines.WrongKind() : NoCommand(lines, word);
            }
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

    /// <summary>
    /// Reads what follows Merlin's <c>CQS</c>: a name, then a regular expression to the end of the line.
    /// </summary>
    private static HtkQuestion ReadNumericQuestion(HtkScanner scanner)
    {
        string name = scanner.ReadWord("a question's name", "{"u8);
        var question = new HtkQuestion(name, [scanner.Rest]) { Place = scanner.Place, IsNumeric = true };
        scanner.NextLine();
        return question;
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
