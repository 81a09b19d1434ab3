using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// The dense sums of jobs that run one after another, by fold. Each job is summed by itself and then added, so the
/// total has the bits that adding the jobs' files would give. All jobs share one set of tables for that.
/// </summary>
internal sealed class RunningTotal(ContextWindow window, int folds)
{
    private GrowingTable[] _total = [], _job = [];

    /// <summary>One for each context of each fold.</summary>
    public long Rows => _total.Sum(table => (long)table.Count);

    public long Bytes => _total.Sum(table => (long)table.Count * table.Layout.RowLength * sizeof(double));

    /// <summary>Empty tables for the next job to fill, one for each fold.</summary>
    public GrowingTable[] StartJob(StatisticsLayout layout)
    {
        if (_job is not [] && Array.TrueForAll(_job, table => table.Layout == layout))
            Array.ForEach(_job, table => table.Clear());
        else
            _job = NewTables(layout);
        return _job;
    }

    /// <summary>Adds the tables of <see cref="StartJob"/>. Unless empty, they have the earlier layout.</summary>
    public void AddJob(ParallelOptions parallel)
    {
        if (Rows == 0)
            _total = NewTables(_job[0].Layout);

        for (int fold = 0; fold < folds; fold++)
        {
            if (_job[fold].Count == 0)
                continue;

            // Since a + b and b + a have the same bits, the smaller table can be added to the larger.
            if (_job[fold].Count > _total[fold].Count)
                (_total[fold], _job[fold]) = (_job[fold], _total[fold]);
            _total[fold].Add(_job[fold], parallel);
        }
    }

    /// <summary>A fold as it stands, in no order. The table is valid until the next job is added.</summary>
    public StatisticsTable ViewOf(int fold) => _total[fold].View();

    /// <summary>The table of each fold, in Kaldi's order of contexts. The total is empty afterwards.</summary>
    public StatisticsTable[] Finish(ParallelOptions parallel)
    {
        var tables = new StatisticsTable[_total.Length];
        int dimension = _total[0].Layout.Dimension;
        Workers.For(tables.Length, parallel, fold => tables[fold] = _total[fold].ToTable(dimension));
        Clear();
        return tables;
    }

    /// <summary>Lets go of all sums and their memory.</summary>
    public void Clear()
    {
        _total = [];
        _job = [];
    }

    private GrowingTable[] NewTables(StatisticsLayout layout) =>
        [.. Enumerable.Range(0, folds).Select(_ => new GrowingTable(layout, window))];
}
