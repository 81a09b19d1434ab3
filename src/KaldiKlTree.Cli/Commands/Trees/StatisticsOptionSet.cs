using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Pipeline.Statistics;

namespace KaldiKlTree.Cli.Commands.Trees;

/// <summary>The statistics that a command scores, and the criterion it scores them by.</summary>
internal sealed class StatisticsOptionSet : IOptionSet
{
    private const string UsualCriteria =
        "By default gaussian for Kaldi's statistics, full-gaussian for full covariances, kl for posteriors, "
        + "entropy for a codebook.";

    private readonly Option<CriterionKind?> _criterion = CriterionOption();

    private readonly Option<string?> _substitute = Option
        .Text("--posterior-stats", "FILE", "Score these in place of the statistics argument.")
        .OrVariable(Variables.PosteriorStatistics);

    private readonly Option<string?> _codebook = Option
        .Text("--codebook", "DIAG_GMM", "The Gaussians that the statistics weigh, for overlap.")
        .OrVariable(Variables.Codebook);

    public Argument<string> Argument { get; } =
        System.CommandLine.Argument.Required("tree-stats-in", "Statistics from acc-tree-stats or sum-tree-stats.");

    public IEnumerable<Option> Options => [_criterion, _substitute, _codebook];

    public static Option<CriterionKind?> CriterionOption(string description = UsualCriteria) =>
        Option.Choice<CriterionKind>("--criterion", description).OrVariable(Variables.Criterion);

    public StatisticsSource Bind(CommandContext context) => new(context.Get(Argument))
    {
        Substitute = context.Get(_substitute),
        Criterion = context.Get(_criterion),
        Codebook = context.Get(_codebook),
    };
}
