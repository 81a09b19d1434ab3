using System.CommandLine.Completions;

namespace KaldiKlTree.Cli.Setup;

/// <summary>Completes a command line in Kaldi's spelling. Where it offers nothing, the shell offers files.</summary>
internal static class Completions
{
    /// <summary>The whole words that the last word of a line can become.</summary>
    public static IEnumerable<string> Of(CommandTree tree, string line)
    {
        string[] words = line.Split(' ');
        string[] before = [.. words[..^1].Where(word => word.Length > 0).Skip(1)];
        Command command = tree.Find(before is ["help", .. var topic] ? topic : before, out _);
        return Candidates(tree, command, words[^1]).Where(word => word.StartsWith(words[^1], StringComparison.Ordinal));
    }

    private static IEnumerable<string> Candidates(CommandTree tree, Command command, string prefix)
    {
        if (command is not ToolCommand)
        {
            if (prefix.StartsWith('-'))
                return command == tree ? ["--help", "--version"] : ["--help"];
            return command.Subcommands.Where(child => !child.Hidden).Select(child => child.Name);
        }

        IEnumerable<Option> options = tree.OptionsOf(command).Where(option => !option.Hidden);
        if (prefix.Split('=') is [var name, _])
            return options.Where(option => option.Name == name).SelectMany(Values).Select(value => $"{name}={value}");
        return prefix.StartsWith('-')
            ? options.Select(option => option is IKaldiOption { MayBeBare: true } ? option.Name : $"{option.Name}=")
            : command.Arguments.SelectMany(Values);
    }

    private static IEnumerable<string> Values(Symbol symbol) =>
        symbol.GetCompletions(CompletionContext.Empty).Select(item => item.Label);
}
