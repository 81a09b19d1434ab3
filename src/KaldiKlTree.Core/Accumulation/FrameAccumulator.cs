namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Sums one utterance at a time, in two steps. <see cref="Prepare"/> touches nothing shared and does the heavy work;
/// <see cref="AddTo"/> is then called in the order of the utterances, so that no sum depends on the thread count.
/// </summary>
internal abstract class FrameAccumulator(ContextRuns runs)
{
    private readonly List<int> _rows = [];

    public ContextRuns Runs { get; } = runs;

    /// <summary>One more than the largest class of sparse frames so far.</summary>
    public int ClassesSeen { get; protected set; }

    /// <summary>
    /// Does the parallel part of the work. The frames and <see cref="Runs"/> must not change until <see cref="AddTo"/>
    /// has been called.
    /// </summary>
    /// <exception cref="KlTreeException">A frame cannot be used. The caller adds the file and the key.</exception>
    public abstract void Prepare(UtteranceFrames frames);

    public void AddTo(GrowingTable table)
    {
        // The table is far larger than the caches, so each part of it is prefetched ahead of its use.
        _rows.Clear();
        for (int run = 0; run < Runs.Count; run++)
            table.Prefetch(Runs.Contexts[run]);
        for (int run = 0; run < Runs.Count; run++)
            _rows.Add(HasFrames(run) ? table.RowOf(Runs.Contexts[run]) : -1);
        for (int run = 0; run < _rows.Count; run++)
        {
            if (run + 1 < _rows.Count && _rows[run + 1] >= 0)
                table.Prefetch(_rows[run + 1]);
            if (_rows[run] >= 0)
                AddRun(run, table, _rows[run]);
        }
    }

    protected virtual bool HasFrames(int run) => true;

    protected abstract void AddRun(int run, GrowingTable table, int row);
}
