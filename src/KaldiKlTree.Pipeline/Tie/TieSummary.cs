using System.Diagnostics;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tie.Stages;

namespace KaldiKlTree.Pipeline.Tie;

/// <summary>A run in a few lines, for the report and for the end of the log.</summary>
internal sealed class TieSummary(TieRun run, InputCounts counts, NetworkReport? network)
{
    /// <summary>How the network was trained, if this run or an earlier one did that.</summary>
    public TrainingSummary? Training => network?.Training;

    private TieSettings Settings => run.Settings;

    private UtteranceCounts Counts => counts.Counts;

    private (string, string)[] Data =>
    [
        .. NetworkRows,
        ("Input", InputOf(counts)),
        run.Inputs.Frames.StatisticsFile is null
            ? ("Utterances", $"{Counts.Used:N0} used ({Counts.Frames:N0} frames), {counts.SkippedCount:N0} skipped")
            : ("Frames", $"{Counts.Frames:N0}"),
        .. FitRows,
        ("Criterion", run.Inputs.Criterion.Name),
    ];

    private (string, string)[] FitRows => counts.Fit is { } fit
        ? [("Fit", $"{100 * fit.Fit:0}% of the states' entropy, in a sample of {fit.Frames:N0} frames")]
        : [];

    private (string, string)[] NetworkRows =>
        Training?.ToRows() ?? (network is null ? [] : [("Network", $"{network.Shape}, from {Settings.Network}")]);

    private string Validation =>
        $"by cross-validation with {Settings.Folds} folds by "
        + (SurveyStage.ResultOf(run).FoldsAreBySpeaker ? "speaker" : "utterance");

    public static string InputOf(InputCounts counts)
    {
        string kinds = counts.Kinds is [] ? "statistics" : string.Join(" and ", counts.Kinds.Select(InputKinds.NameOf));
        int dimension = counts.Layout.Dimension;
        return counts.Layout.Kind switch
        {
            StatisticsKind.Gaussian or StatisticsKind.FullGaussian => $"{kinds} of dimension {dimension:N0}",
            StatisticsKind.Codebook => $"{kinds} through a codebook of {dimension:N0} Gaussians",
            StatisticsKind.Posterior => $"{kinds} over {dimension:N0} classes",
            _ => throw new UnreachableException(),
        };
    }

    public (string Name, string Value)[] Facts() =>
    [
        ("Lang directory", Settings.Lang),
        ("Alignments", Settings.Alignments),
        (run.Inputs.Frames.Data is null ? "Table" : "Data directory", Settings.Frames),
        .. Data,
        ("Questions", Settings.Questions ?? "clustered from the data"),
        ("Most leaves", Settings.Sizes.IsAuto ? Validation : string.Join(", ", Settings.Sizes.Sizes)),
    ];

    public IEnumerable<(string Name, string Value)> Closing(TreeSummary[] trees) =>
        [.. Data, .. trees.SelectMany(RowsOf)];

    private IEnumerable<(string, string)> RowsOf(TreeSummary tree)
    {
        if (Settings.Sizes.IsAuto)
            yield return ("Size", $"{tree.Size:N0}, {Validation}");
        string merging = tree.Grown > tree.Leaves ? $" ({tree.Grown:N0} before merging)" : "";
        yield return ("Leaves", $"{tree.Leaves:N0}{merging}");
        yield return ("Gain for each frame", $"{tree.GainPerFrame:G6}");
        yield return ("Written to", Path.Join(Settings.Output, tree.Folder));
    }
}
