using KaldiKlTree.Cli.Tie.Stages;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Cli.Tie;

/// <summary>A run in a few lines, for the report and for the end of the log.</summary>
internal sealed class Summary(TieRun run, Tally tally)
{
    private TieSettings Settings => run.Settings;

    private UtteranceCounts Counts => tally.Counts;

    private (string, string)[] Data =>
    [
        ("Input", InputOf(tally)),
        ("Utterances", $"{Counts.Used:N0} used ({Counts.Frames:N0} frames), {tally.SkippedCount:N0} skipped"),
        ("Criterion", Criterion.NameOf(run.Inputs.CriterionKind)),
    ];

    private string Validation =>
        $"by cross-validation with {Settings.Folds} folds by "
        + (SurveyStage.ResultOf(run).FoldsAreBySpeaker ? "speaker" : "utterance");

    public static string InputOf(Tally tally) =>
        string.Join(" and ", tally.Kinds.Select(InputKinds.NameOf)) + tally.Layout.Kind switch
        {
            StatisticsKind.Gaussian => $" of dimension {tally.Layout.Dimension:N0}",
            StatisticsKind.Codebook => $" through a codebook of {tally.Layout.Dimension:N0} Gaussians",
            _ => $" over {tally.Layout.Dimension:N0} classes",
        };

    public (string Name, string Value)[] Facts() =>
    [
        ("Lang directory", Settings.Lang),
        ("Alignments", Settings.Alignments),
        ("Table", Settings.Frames),
        .. Data,
        ("Questions", Settings.Questions ?? "clustered from the data"),
        ("Most leaves", Settings.Sizes.IsAuto ? Validation : string.Join(", ", Settings.Sizes.Sizes)),
    ];

    public IEnumerable<(string Name, string Value)> Closing(Outcome[] trees) => [.. Data, .. trees.SelectMany(RowsOf)];

    private IEnumerable<(string, string)> RowsOf(Outcome tree)
    {
        if (Settings.Sizes.IsAuto)
            yield return ("Size", $"{tree.Size:N0}, {Validation}");
        string merging = tree.Grown > tree.Leaves ? $" ({tree.Grown:N0} before merging)" : "";
        yield return ("Leaves", $"{tree.Leaves:N0}{merging}");
        yield return ("Gain for each frame", $"{tree.GainPerFrame:G6}");
        yield return ("Written to", Path.Join(Settings.Output, tree.Folder));
    }
}
