using KaldiKlTree.Cli.Setup;

namespace KaldiKlTree.Cli.Commands.Setup;

/// <summary>What the scripts of <see cref="CompletionCommand"/> call on each Tab.</summary>
internal sealed class CompleteCommand : ToolCommand
{
    private readonly Argument<string> _line = Argument.Required("line", "The command line up to the cursor.");

    public CompleteCommand()
        : base("complete", "List the words that can finish a command line.", "kltree complete -- 'kltree build-t'")
    {
        (Hidden, PrintsArgs) = (true, false);
        Declare(_line);
    }

    public override void Run(CommandContext context)
    {
        foreach (string word in Completions.Of(Parents.OfType<CommandTree>().Single(), context.Get(_line)))
            context.Output.WriteLine(word);
    }
}
