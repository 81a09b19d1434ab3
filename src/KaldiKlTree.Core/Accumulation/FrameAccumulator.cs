using System.Runtime.InteropServices;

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

    /// <summary>The row of each run, or −1 for one without frames. New contexts get rows of zeros.</summary>
    public ReadOnlySpan<int> FindRows(GrowingTable table)
    {
        // The table is far larger than the caches, so each part of it is prefetched ahead of its use.
        _rows.Clear();
        for (int run = 0; run < Runs.Count; run++)
            table.Prefetch(Runs.Contexts[run]);
        for (int run = 0; run < Runs.Count; run++)
            _rows.Add(HasFrames(run) ? table.RowOf(Runs.Contexts[run]) : -1);
        return CollectionsMarshal.AsSpan(_rows);
    }

    public void AddTo(GrowingTable table)
    {
        ReadOnlySpan<int> rows = FindRows(table);
        for (int run = 0; run < rows.Length; run++)
        {
            if (run + 1 < rows.Length && rows[run + 1] >= 0)
                table.Prefetch(rows[run + 1]);
            if (rows[run] >= 0)
                AddRun(run, table, rows[run]);
        }
    }

    protected virtual bool HasFrames(int run) => true;

    protected abstract void AddRun(int run, GrowingTable table, int row);
}
