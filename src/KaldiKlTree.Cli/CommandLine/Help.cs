using System.Text.RegularExpressions;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>Writes the help: commands grouped by task, and options in Kaldi's spelling.</summary>
/// <remarks>System.CommandLine's help builder is not public, and its help has neither groups nor examples.</remarks>
internal sealed partial class Help(CommandTree tree, TextWriter output)
{
    private const int Width = 80;
    private const int TextColumn = 28;
    private const string Continuation = " \\";

    public static string Usage(Command command)
    {
        IEnumerable<string> words = command is ToolCommand
            ? ["[options]", .. command.Arguments.Select(Label)]
            : ["<command>", "[options]", "<arguments>"];
        return $"Usage: {CommandTree.PathOf(command)} {string.Join(' ', words)}";
    }

    public void Write(Command command)
    {
        WriteWrapped("", command.Description ?? "", indent: 0);
        output.WriteLine();
        WriteUsage(command);
        if (command is ToolCommand tool)
            WriteDetails(tool);
        else
            WriteCommands(command);
    }

    private static string Label(Symbol symbol) => symbol switch
    {
        Argument { Arity: { MinimumNumberOfValues: 0, MaximumNumberOfValues: > 1 } } => $"[<{symbol.Name}>...]",
        Argument { Arity.MaximumNumberOfValues: > 1 } => $"<{symbol.Name}>...",
        Argument { Arity.MinimumNumberOfValues: 0 } => $"[<{symbol.Name}>]",
        Argument => $"<{symbol.Name}>",
        Option<bool> => symbol.Name,
        Option option and IKaldiOption { MayBeBare: true } => $"{option.Name}[={option.HelpName}]",
        Option option => $"{option.Name}={option.HelpName}",
        _ => symbol.Name,
    };

    private void WriteCommands(Command parent)
    {
        foreach (CommandGroup group in parent == tree ? tree.Groups : [new("Commands", [.. parent.Subcommands])])
            WriteSection(group.Title, group.Commands);
        output.WriteLine();
        WriteWrapped(
            "",
            $"'{CommandTree.PathOf(parent)} <command> --help' shows a command's options and an example.",
            indent: 0);
        if (parent == tree)
            output.WriteLine("'kltree --version' shows the version and the vector instructions in use.");
    }

    private void WriteDetails(ToolCommand command)
    {
        foreach (string paragraph in command.Remarks?.Split("\n\n") ?? [])
        {
            output.WriteLine();
            WriteWrapped("", paragraph, indent: 0);
        }

        WriteSection("Arguments", command.Arguments);
        WriteSection("Options", command.Options);
        WriteSection("Options of every command", tree.Common.Options);
        output.WriteLine();
        output.WriteLine("Example:");
        foreach (string line in command.Example.Replace("\\\n", "").Split('\n'))
            WriteShellLine(line);
    }

    private void WriteUsage(Command command)
    {
        string[] parts = Usage(command).Split(' ', 2);
        string line = parts[0];
        foreach (Match word in UsageWord().Matches(parts[1]))
        {
            if (line.Length + 1 + word.Length > Width)
            {
                output.WriteLine(line);
                line = new string(' ', parts[0].Length + 2);
            }

            line += $" {word.Value}";
        }

        output.WriteLine(line);
    }

    /// <summary>Writes a command so that it can be pasted: broken between words, with a backslash.</summary>
    private void WriteShellLine(string command)
    {
        string line = " ";
        string[] words = [.. ShellWord().Matches(command).Select(word => word.Value)];
        foreach ((int index, string word) in words.Index())
        {
            int room = index == words.Length - 1 ? Width : Width - Continuation.Length;
            if (index > 0 && line.Length + 1 + word.Length > room)
            {
                output.WriteLine(line + Continuation);
                line = "   ";
            }

            line += $" {word}";
        }

        output.WriteLine(line);
    }

    private void WriteSection(string title, IEnumerable<Symbol> symbols)
    {
        Symbol[] shown = [.. symbols.Where(symbol => !symbol.Hidden)];
        if (shown is [])
            return;

        output.WriteLine();
        output.WriteLine($"{title}:");
        foreach (Symbol symbol in shown)
        {
            string suffix = symbol is IKaldiOption { DefaultText: { } text } && symbol != tree.Common.Help
                ? $" [{text}]"
                : "";
            WriteWrapped($"  {Label(symbol)} ", symbol.Description + suffix, TextColumn);
        }
    }

    /// <summary>Writes the label, then the text from column <paramref name="indent"/> on, broken at spaces.</summary>
    private void WriteWrapped(string label, string text, int indent)
    {
        string line = label;
        bool full = label.Length >= indent && label.Length > 0;
        foreach (string word in text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries))
        {
            if (full || line.Length + 1 + word.Length > Width)
            {
                output.WriteLine(line.TrimEnd());
                line = "";
                full = false;
            }

            line = line.Length <= indent ? line.PadRight(indent) + word : $"{line} {word}";
        }

        output.WriteLine(line);
    }

    // The name of an argument may hold spaces between its angle brackets.
    [GeneratedRegex("(<[^>]*>|[^ ])+")]
    private static partial Regex UsageWord();

    // Quoted text stays whole, since a backslash means nothing between single quotes.
    [GeneratedRegex("""('[^']*'|"[^"]*"|[^ ])+""")]
    private static partial Regex ShellWord();
}
