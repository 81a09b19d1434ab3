using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>The statistics that a single command scores, and how.</summary>
/// <param name="File">The extended name of the statistics that the command was called with.</param>
internal sealed record StatisticsSource(string File)
{
    /// <summary>Statistics to score in place of those, as when a recipe is to build a KL tree.</summary>
    public string? Substitute { get; init; }

    /// <summary>Null for the criterion that goes with the statistics.</summary>
    public CriterionKind? Criterion { get; init; }

    /// <summary>The file of the codebook, for a criterion that needs one.</summary>
    public string? Codebook { get; init; }

    /// <summary>The file that is scored.</summary>
    public string Name => Substitute ?? File;

    public ScoredStatistics Load(int centralPosition, PhoneTable names, RunContext context)
    {
        using ScoredFile file = Open(context);
        return new ScoredStatistics(ReadTable(file, centralPosition, names, context), file.Criterion);
    }

    /// <summary>Pools the chosen states of each central phone.</summary>
    public (PhoneSums Sums, Criterion Criterion) SumByPhone(
        int centralPosition, int[] pdfClasses, PhoneTable names, RunContext context)
    {
        using ScoredFile file = Open(context);

        // A substitute is checked context by context, which takes a table.
        if (Substitute is null && file.TrySumByPhone(centralPosition, pdfClasses) is { } sums)
            return (sums, file.Criterion);

        StatisticsTable table = ReadTable(file, centralPosition, names, context);
        return (new PhoneSums(table, centralPosition, pdfClasses, context.Parallel), file.Criterion);
    }

    private ScoredFile Open(RunContext context) =>
        new(Name, Criterion, () => Codebook is null ? null : CodebookReader.Read(Codebook, context.Io), context);

    private StatisticsTable ReadTable(ScoredFile file, int centralPosition, PhoneTable names, RunContext context)
    {
        StatisticsTable table = file.ReadTable();
        if (table.Count == 0)
        {
            throw new KlTreeException(
                $"{Name}: holds no contexts; see the log of acc-tree-stats for why it used no utterance");
        }

        if (Substitute is not null)
        {
            context.Info($"Scoring {Name} by {file.Criterion.Name}, in place of {File}.");
            CheckSubstitute(table, centralPosition, names, context);
        }

        return table;
    }

    private void CheckSubstitute(StatisticsTable table, int centralPosition, PhoneTable names, RunContext context)
    {
        table.RequireWindow(new ContextWindow(table.ContextWidth, centralPosition), Name);
        using var recipe = StatisticsReader.Open(File, context.Io);
        var check = new SubstituteCheck(table, centralPosition, names, (Name, recipe.Name));
        while (recipe.Read())
            check.Add(recipe.Context, recipe.Sums.Frames);
        check.Finish(context.Warn);
    }
}
