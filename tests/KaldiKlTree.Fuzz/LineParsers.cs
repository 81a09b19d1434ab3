using KaldiKlTree.Cli.CommandLine;
using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Fuzz;

/// <summary>The parsers of arguments and names. Each takes one line, and says what it understood.</summary>
internal static class LineParsers
{
    private static readonly CommandTree Commands = AllCommands.Create();

    public static string ReadSpecifier(string line)
    {
        TableSpecifier table = TableSpecifier.ForReading(line);
        return $"{table} {table.Source}";
    }

    public static string WriteSpecifier(string line)
    {
        TableSpecifier table = TableSpecifier.ForWriting(line);
        return $"{table} {ExtendedName.ForWriting(table.Archive ?? table.Script!)}";
    }

    /// <summary>Quoting the words and splitting them again must give the same words.</summary>
    public static string Words(string line)
    {
        List<string> words = WordSplitter.Split(line, operators: "|;");
        string quoted = ShellWords.Join(words);
        return WordSplitter.Split(quoted).SequenceEqual(words)
            ? quoted
            : throw new InvalidOperationException($"Other words came back from {quoted}");
    }

    /// <summary>A call of a command, which is parsed but not run. Config files are left out.</summary>
    public static string Call(string line)
    {
        string[] words =
            [.. WordSplitter.Split(line).Where(word => !word.Contains("config", StringComparison.OrdinalIgnoreCase))];
        if (Commands.Find(words, out int wordsUsed) is not ToolCommand command)
            return "no command";

        var call = new KaldiCall(Commands, command, words.AsSpan(wordsUsed));
        try
        {
            if (!call.AsksForHelp)
                call.Parse();
        }
        catch (UsageException error) when (error.Message.Split("\nUsage: ") is [string problem, _])
        {
            // This one message has a second line, which shows how to call the command.
            throw new UsageException(problem);
        }

        return string.Join(' ', call.Values.Select(option => $"{option.Key.Name}={option.Value}"));
    }

    /// <summary>The name of one of HTK's models or states, and then patterns that it is matched against.</summary>
    public static string HtkName(string line)
    {
        if (line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is not [string name, .. string[] patterns])
            return "no name";

        var automaton = new PatternAutomaton(patterns);
        bool matches = automaton.Accepts(automaton.Advance(automaton.Start, PatternAutomaton.BytesOf(name)));
        return $"{ModelName.Parse(name).Centre} {StateLabel.OfNumber(name)} {StateLabel.OfMacro(name)} {matches}";
    }
}
