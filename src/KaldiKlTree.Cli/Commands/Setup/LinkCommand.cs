using KaldiKlTree.Cli.Setup;

namespace KaldiKlTree.Cli.Commands.Setup;

internal sealed class LinkCommand : ToolCommand
{
    private readonly Argument<string> _folder = Argument.Required("dir", "The folder to fill; it is made if need be.");

    public LinkCommand()
        : base("link", "Fill a folder with stand-ins for Kaldi's tree-building programs.", "kltree link kltree-bin")
    {
        Remarks = "With the folder first on PATH, an unchanged recipe runs kltree in place of "
            + $"{string.Join(", ", StandIns.Names)}.";
        Declare(_folder);
    }

    public override void Run(CommandContext context)
    {
        string folder = Path.GetFullPath(context.Get(_folder));
        StandIns.Write(folder);
        context.Log.Info($"Wrote {StandIns.Names.Count} programs. Add this as the last line of the recipe's path.sh:");
        context.Output.WriteLine(StandIns.PathLine(folder));
    }
}
