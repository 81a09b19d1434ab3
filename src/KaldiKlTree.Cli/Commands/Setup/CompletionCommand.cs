using KaldiKlTree.Cli.Hosting;

namespace KaldiKlTree.Cli.Commands.Setup;

internal sealed class CompletionCommand : ToolCommand
{
    private readonly Argument<string> _shell =
        Argument.Required("shell", "bash, zsh or fish.").AcceptOnlyFromAmong("bash", "zsh", "fish");

    public CompletionCommand()
        : base(
            "completion",
            "Print the script that lets a shell complete commands and options.",
            "kltree completion bash > ~/.kltree.bash && echo '. ~/.kltree.bash' >> ~/.bashrc")
    {
        PrintsArgs = false;
        Declare(_shell);
    }

    public override void Run(CommandContext context) =>
        context.Output.Write(Assets.Read($"completion.{context.Get(_shell)}"));
}
