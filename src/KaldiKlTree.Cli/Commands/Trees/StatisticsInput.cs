using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Cli.Commands.Trees;

/// <summary>
/// The statistics that a command scores, and the criterion it scores them by. An unchanged recipe cannot pass options,
/// so each of these has an environment variable as well.
/// </summary>
internal sealed class StatisticsInput : IOptionSet
{
    private const string StatisticsVariable = "KLTREE_POSTERIOR_STATS";
    private const string CriterionVariable = "KLTREE_CRITERION";
    private const string CodebookVariable = "KLTREE_CODEBOOK";

    private readonly Option<CriterionKind?> _criterion = CriterionOption($" Also read from {CriterionVariable}.");

    private readonly Option<string?> _substitute = Option.Text(
        "--posterior-stats",
        "FILE",
        $"Score these in place of the statistics argument. Also read from {StatisticsVariable}.");

    private readonly Option<string?> _codebook = Option.Text(
        "--codebook",
        "DIAG_GMM",
        $"The Gaussians that the statistics weigh, for overlap. Also read from {CodebookVariable}.");

    public Argument<string> Argument { get; } =
        System.CommandLine.Argument.Required("tree-stats-in", "Statistics from acc-tree-stats or sum-tree-stats.");

    public IEnumerable<Option> Options => [_criterion, _substitute, _codebook];

    public static Option<CriterionKind?> CriterionOption(string remark = "") => Option.Choice<CriterionKind>(
        "--criterion",
        $"By default gaussian for Kaldi's statistics, kl for posteriors, entropy for a codebook.{remark}");

    /// <summary>The file that <see cref="Load"/> reads.</summary>
    public string Source(CommandContext context) => Substitute(context) ?? context.Get(Argument);

    /// <summary>Loads no more of the sums than the criterion reads.</summary>
    public (StatisticsTable Table, Criterion Criterion) Load(
        CommandContext context, int centralPosition, PhoneTable names)
    {
        string source = Source(context);
        CriterionKind? chosen = context.Get(_criterion) ?? CriterionFromEnvironment();
        Criterion? criterion = null;
        StatisticsTable table = StatisticsFile.Load(source, context.Io, context.Threads, layout =>
        {
            CriterionKind kind = chosen ?? Criterion.DefaultFor(layout.Kind);
            Codebook? codebook = kind == CriterionKind.Overlap ? ReadCodebook(context) : null;
            StatisticsLayout needed = layout with { Moments = Criterion.MomentsFor(kind) };
            criterion = Blame.On(source, () => Criterion.Create(kind, needed, codebook));
            return needed.Moments;
        });
        if (table.Count == 0)
        {
            throw new KlTreeException(
                $"{source}: holds no contexts; see the log of acc-tree-stats for why it used no utterance");
        }

        if (Substitute(context) is not null)
        {
            string replaced = context.Get(Argument);
            context.Log.Info($"Scoring {source} by {Criterion.NameOf(criterion!.Kind)}, in place of {replaced}.");
            table.PdfClassCounts(new ContextWindow(table.ContextWidth, centralPosition), source);
            using var recipe = StatisticsReader.Open(replaced, context.Io);
            var fit = new SubstituteCheck(table, centralPosition, names, (source, recipe.Name));
            while (recipe.Read())
                fit.Add(recipe.Context, recipe.Sums.Frames);
            fit.Finish(context.Warn);
        }

        return (table, criterion!);
    }

    private Codebook? ReadCodebook(CommandContext context) =>
        Setting(context, _codebook, CodebookVariable) is { } file ? CodebookReader.Read(file, context.Io) : null;

    private string? Substitute(CommandContext context) => Setting(context, _substitute, StatisticsVariable);

    /// <summary>An option that is given wins, so an empty one turns its variable off.</summary>
    private static string? Setting(CommandContext context, Option<string?> option, string variable) =>
        context.IsGiven(option) ? context.Get(option) : FromEnvironment(variable);

    private static string? FromEnvironment(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null;

    private static CriterionKind? CriterionFromEnvironment()
    {
        string? name = FromEnvironment(CriterionVariable);
        try
        {
            return name is null ? null : OptionValues.Choice<CriterionKind>(name);
        }
        catch (FormatException expected)
        {
            throw new UsageException($"{CriterionVariable}: expected {expected.Message}, found '{name}'");
        }
    }
}
