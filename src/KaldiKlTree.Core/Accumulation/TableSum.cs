using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// The sum of some dense tables in memory, such as the folds of a cross-validation. A row is added up when it is read,
/// so the sum takes no memory. The tables are added in their order, which gives the bits that adding their files would.
/// </summary>
internal sealed class TableSum : IStoredRows, IRowReader
{
    private const int Absent = -1;

    private readonly StatisticsTable[] _tables;
    private readonly StatisticsLayout _layout;
    private readonly ContextList _contexts;
    private readonly List<double> _frames = [];

    /// <summary>For each context of the sum, its row in each table.</summary>
    private readonly List<int> _sources = [];

    private TableSum(StatisticsTable[] tables, StatisticsLayout layout)
    {
        _tables = tables;
        _layout = layout;
        _contexts = new ContextList(tables[0].ContextWidth);
    }

    /// <param name="tables">Tables of one layout and window, each in Kaldi's order of contexts.</param>
    /// <param name="layout">Their layout, with the moments that the sum is to hold.</param>
    public static StatisticsTable Of(StatisticsTable[] tables, StatisticsLayout layout)
    {
        if (tables is [var only] && only.Layout == layout)
            return only;

        var sum = new TableSum(tables, layout);
        sum.MergeContexts();
        return new(layout, sum._contexts.Width, sum._contexts.ToArray(), [.. sum._frames], sum)
        {
            CentralPosition = tables[0].CentralPosition,
        };
    }

    /// <summary>Reading changes nothing, so all threads share one reader.</summary>
    public IRowReader Open() => this;

    public void Read(ReadOnlySpan<int> rows, RowStore destination, int first)
    {
        for (int i = 0; i < rows.Length; i++)
            AddUp(rows[i], destination[first + i]);
    }

    public void Dispose()
    {
        // Nothing was opened.
    }

    private void MergeContexts()
    {
        int[] next = new int[_tables.Length];
        for (ReadOnlySpan<int> context = LeastHead(); !context.IsEmpty; context = LeastHead())
        {
            double frames = 0;
            for (int i = 0; i < _tables.Length; i++)
            {
                int row = Head(i).SequenceEqual(context) ? next[i]++ : Absent;
                _sources.Add(row);
                frames += row == Absent ? 0 : _tables[i].FramesOf(row);
            }

            _contexts.Add(context);
            _frames.Add(frames);
        }

        ReadOnlySpan<int> Head(int i) => next[i] < _tables[i].Count ? _tables[i].ContextOf(next[i]) : [];

        ReadOnlySpan<int> LeastHead()
        {
            ReadOnlySpan<int> least = [];
            for (int i = 0; i < _tables.Length; i++)
            {
                if (Head(i) is { IsEmpty: false } head && (least.IsEmpty || Context.Compare(head, least) < 0))
                    least = head;
            }

            return least;
        }
    }

    private void AddUp(int row, Span<double> sum)
    {
        Span<double> first = _layout.FirstOf(sum), second = _layout.SecondOf(sum);
        bool isStarted = false;
        for (int i = 0; i < _tables.Length; i++)
        {
            int source = _sources[(row * _tables.Length) + i];
            if (source == Absent)
                continue;

            var term = SumsView.Of(_tables[i], source);
            if (isStarted)
            {
                Rows.Add(first, term.First, first);
                Rows.Add(second, term.Second, second);
            }
            else
            {
                term.CopyTo(_layout, sum);
                isStarted = true;
            }
        }

        sum[^1] = _frames[row];
    }
}
