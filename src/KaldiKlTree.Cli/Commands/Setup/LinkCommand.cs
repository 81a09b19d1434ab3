using KaldiKlTree.Cli.Setup;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Setup;

internal sealed class LinkCommand : ToolCommand
{
    private readonly Argument<string> _folder = Argument.Required("dir", "The folder to fill; it is made if need be.");

    private readonly Option<string?> _statistics = Option.Text(
        "--posterior-stats", "FILE", "Have the stand-ins score these in place of the recipe's statistics.");

    private readonly Option<CriterionKind?> _criterion = Option.Choice<CriterionKind>(
        "--criterion", "Their criterion. By default, the one that goes with the statistics.");

    private readonly Option<string?> _codebook = Option.Text("--codebook", "DIAG_GMM", "Their codebook, for overlap.");

    public LinkCommand()
        : base("link", "Fill a folder with stand-ins for Kaldi's tree-building programs.", "kltree link kltree-bin")
    {
        Remarks = "With the folder first on PATH, an unchanged recipe runs kltree in place of "
            + $"{string.Join(", ", StandIns.Names)}. The options are stored in the folder, so they reach the jobs of "
            + "any launcher. A call with any of them replaces all that were stored, and a call with none keeps them. "
            + "--posterior-stats= returns to Kaldi's own trees.";
        Declare(_folder, _statistics, _criterion, _codebook);
    }

    public override void Run(CommandContext context)
    {
        string folder = Path.GetFullPath(context.Get(_folder));
        CriterionRecord choice = GivenChoice(context) ?? StoredChoice(folder);
        StandIns.Write(folder, choice);

        Describe(choice, context);
        context.Log.Info($"Wrote {StandIns.Names.Count} programs. Add this as the last line of the recipe's path.sh:");
        context.Output.WriteLine(StandIns.PathLine(folder));
    }

    private static CriterionRecord StoredChoice(string folder) =>
        File.Exists(StandIns.ChoiceFileIn(folder)) ? CriterionFile.Read(StandIns.ChoiceFileIn(folder)) : new();

    private static void Describe(CriterionRecord choice, CommandContext context)
    {
        if (!choice.IsEmpty)
        {
            string criterion = choice.Criterion is { } kind ? CriterionInfo.Of(kind).Name : "their usual criterion";
            context.Log.Info($"The stand-ins score {choice.Statistics ?? "the recipe's statistics"} by {criterion}.");
        }

        foreach (string file in new[] { choice.Statistics, choice.Codebook }.OfType<string>().Where(IsMissing))
            context.Warn($"{file}: no such file; the stand-ins will fail until it is there");

        if (choice.Statistics is null && Variables.ValueOf(Variables.PosteriorStatistics) is { } exported)
        {
            context.Log.Info(
                $"{Variables.PosteriorStatistics} is not stored; for that, give --posterior-stats={exported}.");
        }
    }

    private static bool IsMissing(string name) =>
        ExtendedName.ForReading(name) is { Kind: NameKind.File } file
        && !File.Exists(PhysicalPath.ForOpening(file.Target));

    private CriterionRecord? GivenChoice(CommandContext context) => !Options.Any(context.IsGiven) ? null : new()
    {
        Criterion = context.Get(_criterion),
        Statistics = Storable(_statistics, context),
        Codebook = Storable(_codebook, context),
    };

    private static string? Storable(Option<string?> option, CommandContext context) => context.Get(option) switch
    {
        "-" => throw new UsageException($"{option.Name}: standard input cannot be stored; name a file"),
        { } name when name.AsSpan().ContainsAny('\n', '\r') =>
            throw new UsageException($"{option.Name}: a name with a line break cannot be stored; write it on one line"),
        var name => AbsoluteName.Of(name),
    };
}
