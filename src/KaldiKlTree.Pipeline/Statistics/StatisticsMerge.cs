using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Statistics;
using static KaldiKlTree.Core.Statistics.Context;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>
/// The sum of sorted files, a context at a time. The terms of a context are added in the order of the files, and then
/// of their records, which is Kaldi's order and so gives bit-identical sums. <see cref="Header"/> has no count.
/// </summary>
internal sealed class StatisticsMerge : IStatisticsSource
{
    private readonly IReadOnlyList<StatisticsReader> _inputs;
    private readonly PriorityQueue<int, int> _waiting;
    private readonly ContextSums _sums;
    private readonly int[] _context = new int[Core.Limits.ContextWidth + 1];
    private int _contextLength;

    /// <param name="inputs">
    /// Files that belong together, of which no record has been read. The caller disposes of them.
    /// </param>
    /// <param name="header">Their combined header.</param>
    public StatisticsMerge(IReadOnlyList<StatisticsReader> inputs, StatisticsHeader header)
    {
        _inputs = inputs;
        Header = header with { Count = 0 };
        _sums = new ContextSums(header.Layout);
        _waiting = new(Comparer<int>.Create((a, b) =>
            Compare(inputs[a].Context, inputs[b].Context) is not 0 and int sign ? sign : a - b));
        for (int index = 0; index < inputs.Count; index++)
        {
            if (inputs[index].Read())
                _waiting.Enqueue(index, index);
        }
    }

    public StatisticsHeader Header { get; }

    public ReadOnlySpan<int> Context => _context.AsSpan(0, _contextLength);

    public SumsView Sums => _sums.View();

    public double VarianceFloor { get; private set; }

    /// <summary>
    /// The input that proved not to be sorted. The merge then ends early, and its output must be discarded.
    /// </summary>
    public int? Unsorted { get; private set; }

    public bool Read()
    {
        if (Unsorted is not null || !_waiting.TryPeek(out int index, out _))
            return false;

        StatisticsReader first = _inputs[index];
        first.Context.CopyTo(_context);
        _contextLength = first.Context.Length;
        VarianceFloor = first.VarianceFloor;
        _sums.CopyFrom(first.Sums);
        for (Advance(index); _waiting.TryPeek(out index, out _); Advance(index))
        {
            int order = Compare(_inputs[index].Context, Context);
            if (order < 0)
                Unsorted = index;
            if (order != 0)
                break;
            _sums.Add(_inputs[index].Sums);
        }

        return true;
    }

    private void Advance(int index)
    {
        _waiting.Dequeue();
        if (_inputs[index].Read())
            _waiting.Enqueue(index, index);
    }
}
