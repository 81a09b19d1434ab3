namespace KaldiKlTree.Core.Trees;

/// <summary>
/// Predicts the least gain that the tree will accept, from the roots that have been grown so far. Those roots are given
/// a share of all splits in proportion to their rows, and the best of their nodes fill that share. Any thread may call
/// it, and no result depends on it.
/// </summary>
/// <param name="splitsPerRow">The splits that the whole tree may have, over its rows.</param>
internal sealed class CutoffForecast(double splitsPerRow)
{
    private readonly Lock _gate = new();

    /// <summary>The gains that fill the share, least first.</summary>
    private readonly PriorityQueue<double, double> _within = new();

    /// <summary>The other gains, greatest first.</summary>
    private readonly PriorityQueue<double, double> _beyond = new();

    private long _rows;

    public double SplitsPerRow => splitsPerRow;

    /// <summary>Null before the first root, and 0 while the share is not filled.</summary>
    public double? Cutoff
    {
        get
        {
            lock (_gate)
                return _rows == 0 ? null : _within.Count < Share ? 0 : _within.Peek();
        }
    }

    private double Share => Math.Max(1, Math.Floor(_rows * splitsPerRow));

    /// <param name="rows">The rows of a root that was not counted before, or 0.</param>
    /// <param name="gains">The <see cref="GrowthNode.LeastGainOnPath"/> of each new node.</param>
    public void Add(int rows, IEnumerable<double> gains)
    {
        lock (_gate)
        {
            _rows += rows;
            foreach (double gain in gains)
            {
                double least = _within.EnqueueDequeue(gain, gain);
                _beyond.Enqueue(least, -least);
            }

            while (_within.Count < Share && _beyond.TryDequeue(out double greatest, out _))
                _within.Enqueue(greatest, greatest);
        }
    }
}
