using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Takes the place of <see cref="AccumulateStage"/> when the frames have been summed already. It divides a file of
/// statistics among the shards.
/// </summary>
internal sealed class ImportStage(TieRun run, string file)
    : Stage(AccumulateStage.Id, "Reading statistics", JobSize.WholeMachine)
{
    private TieInputs Inputs => run.Inputs;

    private Sharding Sharding => SurveyStage.ResultOf(run).Sharding;

    public override string[] Fingerprints() => ForEach(
        1,
        Fingerprint.OfStamp(ExtendedName.ForReading(file).Target),
        Fingerprint.Of(Inputs.Accumulation),
        Fingerprint.Of(Inputs.Roots),
        Fingerprint.OfValues<int>(Inputs.Lang.Topology.PdfClassCounts()),
        Fingerprint.OfValues<int>(Sharding.ShardOfPhone));

    public override void Run(int job, string folder)
    {
        StatisticsTable table = StatisticsFile.Load(file, run.Io, run.Threads);
        if (table.Count == 0)
            throw new KlTreeException($"{file}: holds no contexts; see the log of the step that wrote it");

        TreeSetup setup = Inputs.SetupWith(new QuestionSet([]));
        (setup with { Sources = setup.Sources with { Statistics = file } }).Check(table);
        StatisticsFile.Narrow(table.Layout, _ => Inputs.Criterion.Moments, file);

        double frames = Enumerable.Range(0, table.Count).Sum(table.FramesOf);
        var counts = new InputCounts(table.Layout, [], new UtteranceCounts { Frames = (long)frames }, Skipped.None)
        {
            Shape = table.Layout.Kind == StatisticsKind.Gaussian ? GaussianContent.ShapeOf(table) : ValueShape.Unclear,
        };
        (JobReport.Empty with { Counts = [counts] }).Write(folder);

        StatisticsTable[] folds = [table.WithWindow(Inputs.Window, table.Layout)];
        for (int shard = 1; shard <= Inputs.Shards; shard++)
            AccumulateStage.WriteParts(folds, Sharding, shard, folder);
    }
}
