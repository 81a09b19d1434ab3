using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Statistics;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

/// <summary>
/// The statistics that a command scores, and the criterion it scores them by. Each part of that choice comes from the
/// first of these that makes it: the call, the environment, a <see cref="CriterionNote"/>, and the file of
/// <c>kltree link</c>.
/// </summary>
internal sealed class StatisticsOptionSet : IOptionSet
{
    public const string ChoiceFileOption = "--criterion-file";

    private const string UsualCriteria =
        "By default gaussian for Kaldi's statistics, full-gaussian for full covariances, kl for posteriors, "
        + "entropy for a codebook.";

    private readonly Option<CriterionKind?> _criterion = CriterionOption();
    private readonly Option<string?> _substitute = SubstituteOption();

    private readonly Option<string?> _codebook = Option
        .Text("--codebook", "DIAG_GMM", "The Gaussians that the statistics weigh, for overlap.")
        .OrVariable(Variables.Codebook);

    private readonly Option<string?> _choiceFile = Option.Text(
        ChoiceFileOption, "FILE", "Defaults for the three options above, as kltree link stores them.");

    public Argument<string> Argument { get; } =
        System.CommandLine.Argument.Required("tree-stats-in", "Statistics from acc-tree-stats or sum-tree-stats.");

    public IEnumerable<Option> Options => [_criterion, _substitute, _codebook, _choiceFile];

    public static Option<CriterionKind?> CriterionOption(string description = UsualCriteria) =>
        Option.Choice<CriterionKind>("--criterion", description).OrVariable(Variables.Criterion);

    public static Option<string?> SubstituteOption() => Option
        .Text("--posterior-stats", "FILE", "Score these in place of the statistics argument.")
        .OrVariable(Variables.PosteriorStatistics);

    public StatisticsSource Bind(CommandContext context) => Choose(context, [.. Stored(context)]).Source;

    /// <summary>Binds the options of a command that a recipe may have run through a launcher.</summary>
    /// <returns>The statistics, and in words where the choice came from; null if nothing made one.</returns>
    public (StatisticsSource Source, string? ChosenBy) BindWithNote(CommandContext context)
    {
        var choice = Choose(context, [.. Noted(context), .. Stored(context)]);
        if (choice.ChosenBy is null && Variables.WhyTheyMayBeLost() is { } reason)
        {
            context.Warn(
                "no criterion was chosen, so the statistics get their usual one. If you have set "
                + $"{Variables.PosteriorStatistics}, it has not arrived: {reason}. Store the choice with "
                + "'kltree link --posterior-stats=FILE', or with 'kltree link --criterion=gaussian' for Kaldi's tree");
        }

        return choice;
    }

    /// <summary>Leaves what the environment has chosen for a later command, whose environment may lack it.</summary>
    public void LeaveNote(CommandContext context)
    {
        var choice = new CriterionRecord
        {
            Criterion = FromVariable(_criterion),
            Statistics = AbsoluteName.Of(FromVariable(_substitute)),
            Codebook = AbsoluteName.Of(FromVariable(_codebook)),
        };
        CriterionNote.Leave(context.Get(Argument), choice, context.Run);

        T? FromVariable<T>(Option<T> option) => context.IsFromVariable(option) ? context.Get(option) : default;
    }

    private IEnumerable<(string Path, CriterionRecord Choice)> Noted(CommandContext context)
    {
        // The note only makes up for variables that were lost, so any sign of another intention rules it out.
        bool namesCriterion = context.IsGiven(_criterion) && !context.IsFromVariable(_criterion);
        string statistics = context.Get(Argument);
        if (!namesCriterion && !context.IsGiven(_substitute) && CriterionNote.Find(statistics, context.Run) is { } note)
            yield return (CriterionNote.PathOf(statistics), note);
    }

    private IEnumerable<(string Path, CriterionRecord Choice)> Stored(CommandContext context)
    {
        if (context.Get(_choiceFile) is { } path)
            yield return (path, CriterionFile.Read(path));
    }

    private (StatisticsSource Source, string? ChosenBy) Choose(
        CommandContext context, (string Path, CriterionRecord Choice)[] files)
    {
        List<string> origins = [];
        var source = new StatisticsSource(context.Get(Argument))
        {
            Substitute = Pick(_substitute, choice => choice.Statistics),
            Criterion = Pick(_criterion, choice => choice.Criterion),
            Codebook = Pick(_codebook, choice => choice.Codebook),
        };
        return (source, origins is [] ? null : TreeRecord.JoinSources(origins));

        T? Pick<T>(Option<T> option, Func<CriterionRecord, T> stored)
        {
            if (context.IsGiven(option))
            {
                origins.Add(context.IsFromVariable(option) ? "the environment" : TreeRecord.ByTheCall);
                return context.Get(option);
            }

            int first = Array.FindIndex(files, file => stored(file.Choice) is not null);
            if (first < 0)
                return default;

            origins.Add(files[first].Path);
            return stored(files[first].Choice);
        }
    }
}
