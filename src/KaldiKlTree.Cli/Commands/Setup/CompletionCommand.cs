using KaldiKlTree.Cli.Setup;
using KaldiKlTree.Pipeline;

namespace KaldiKlTree.Cli.Commands.Setup;

internal sealed class CompletionCommand : ToolCommand
{
    private static readonly string[] Shells = ["bash", "zsh", "fish"];

    private readonly Argument<string> _shell = Argument.Required("shell", "bash, zsh or fish.");

    public CompletionCommand()
        : base(
            "completion",
            "Print the script that lets a shell complete commands and options.",
            "kltree completion bash > ~/.kltree.bash && echo '. ~/.kltree.bash' >> ~/.bashrc")
    {
        PrintsArgs = false;
        _shell.CompletionSources.Add(Shells);
        Declare(_shell);
    }

    public override void Run(CommandContext context)
    {
        string shell = context.Get(_shell);
        if (!Shells.Contains(shell))
            throw new UsageException($"expected one of {string.Join(", ", Shells)}, found '{shell}'");
        context.Output.Write(EmbeddedText.Read(typeof(Completions), $"completion.{shell}"));
    }
}
