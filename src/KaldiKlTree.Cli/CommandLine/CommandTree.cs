namespace KaldiKlTree.Cli.CommandLine;

/// <summary>
/// The root of all commands. It does not derive from <see cref="RootCommand"/>, which would enable System.CommandLine's
/// directives.
/// </summary>
internal sealed class CommandTree : Command
{
    public CommandTree(IReadOnlyList<CommandGroup> groups)
        : base("kltree", "Ties the states of context-dependent phones with a decision tree, for Kaldi.")
    {
        Groups = groups;
        foreach (Command command in groups.SelectMany(group => group.Commands))
            Add(command);
        foreach (Option option in Common.Options)
        {
            option.Recursive = true;
            Add(option);
        }
    }

    public IReadOnlyList<CommandGroup> Groups { get; }

    public CommonOptions Common { get; } = new();

    /// <summary>The words that select a command, as in <c>kltree htk-to-kaldi feats</c>.</summary>
    public static string PathOf(Symbol command) =>
        command.Parents.FirstOrDefault() is { } parent ? $"{PathOf(parent)} {command.Name}" : command.Name;

    /// <summary>Follows the leading words as far as they name commands.</summary>
    public Command Find(ReadOnlySpan<string> words, out int wordsUsed)
    {
        Command command = this;
        for (wordsUsed = 0; wordsUsed < words.Length; wordsUsed++)
        {
            string word = words[wordsUsed];
            if (command.Subcommands.FirstOrDefault(child => child.Name == word) is not { } next)
                break;
            command = next;
        }

        return command;
    }

    public IEnumerable<Option> OptionsOf(Command command) => command.Options.Union(Common.Options);
}
