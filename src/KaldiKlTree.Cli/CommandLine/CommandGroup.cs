namespace KaldiKlTree.Cli.CommandLine;

/// <summary>The commands for one task, which the help lists together.</summary>
internal sealed record CommandGroup(string Title, IReadOnlyList<Command> Commands);
