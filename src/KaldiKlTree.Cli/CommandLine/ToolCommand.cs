namespace KaldiKlTree.Cli.CommandLine;

/// <summary>A command of <c>kltree</c>: it declares its arguments and options, then calls the libraries.</summary>
/// <param name="name">The word that selects the command.</param>
/// <param name="summary">One line for the list of commands.</param>
/// <param name="example">A whole command line, starting with <c>kltree</c>.</param>
internal abstract class ToolCommand(string name, string summary, string example) : Command(name, summary)
{
    public string Example { get; } = example;

    /// <summary>Further paragraphs for the command's own help.</summary>
    public string? Remarks { get; protected init; }

    /// <summary>Whether a log starts with the command line when <c>--print-args</c> is not given.</summary>
    public bool PrintsArgs { get; protected init; } = true;

    /// <summary>Whether environment variables may give its options.</summary>
    public bool ReadsVariables { get; protected init; } = true;

    /// <summary>Does the work. To fail, it throws; a <see cref="UsageException"/> marks a wrong call.</summary>
    public abstract void Run(CommandContext context);

    /// <summary>Adds arguments, in their order, and options.</summary>
    protected void Declare(params ReadOnlySpan<Symbol> symbols)
    {
        foreach (Symbol symbol in symbols)
        {
            if (symbol is Argument argument)
                Add(argument);
            else
                Add((Option)symbol);
        }
    }

    protected void Declare(IOptionSet set) => Declare([.. set.Options]);
}
