using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Sums each run of frames in the parallel step, so that the serial step makes only one addition for each run.
/// </summary>
internal abstract class RunAccumulator(ContextRuns runs, StatisticsLayout layout) : FrameAccumulator(runs)
{
    private readonly List<ContextSums> _sums = [];

    protected StatisticsLayout Layout { get; } = layout;

    public override void Prepare(UtteranceFrames frames)
    {
        for (int run = 0; run < Runs.Count; run++)
        {
            if (run == _sums.Count)
                _sums.Add(new ContextSums(Layout));
            (int start, int end) = Runs.FramesOf(run);
            SumFrames(frames, start, end, _sums[run]);
        }
    }

    /// <summary>Sets the sums and the count of a run, which has frames. Runs come in ascending order.</summary>
    protected abstract void SumFrames(in UtteranceFrames frames, int start, int end, ContextSums sums);

    protected sealed override bool HasFrames(int run) => _sums[run].Frames > 0;

    protected sealed override void AddRun(int run, GrowingTable table, int row) => table.Add(row, _sums[run].View());
}
