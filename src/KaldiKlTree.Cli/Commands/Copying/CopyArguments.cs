using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Commands.Copying;

/// <summary>The two arguments of a command that copies either a table or a single file.</summary>
internal sealed class CopyArguments(string things)
{
    public Argument<string> Input { get; } = Argument.Required("in", $"An rspecifier of {things}, or a file with one.");

    public Argument<string> Output { get; } = Argument.Required("out", "A wspecifier, or a file, to match.");

    /// <summary>Whether both name tables. One of each is a wrong call.</summary>
    public bool AreTables(CommandContext context)
    {
        (string input, string output) = (context.Get(Input), context.Get(Output));
        bool tables = TableSpecifier.IsTable(input);
        return tables == TableSpecifier.IsTable(output)
            ? tables
            : throw new UsageException(
                $"'{(tables ? input : output)}' is a table, but '{(tables ? output : input)}' is a single file; " +
                "give both a prefix such as 'ark:', or neither");
    }
}
