namespace KaldiKlTree.Core.Statistics;

/// <summary>What one scan over the contexts of a table finds. The table keeps it for all later checks.</summary>
internal sealed class ContextSummary
{
    private readonly StatisticsTable _statistics;
    private readonly bool _hasNeighbours;
    private readonly bool _lacksCentralPhone;

    /// <summary>Use <see cref="StatisticsTable.Summarize"/>, which scans only once.</summary>
    public ContextSummary(StatisticsTable statistics, int centralPosition)
    {
        _statistics = statistics;
        CentralPosition = centralPosition;
        int[] valueCounts = ValueCounts = new int[statistics.ContextWidth + 1];
        int[] pdfClassCounts = [];
        int[] contextsInClass = new int[Limits.PdfClass + 2];
        for (int row = 0; row < statistics.Count; row++)
        {
            ReadOnlySpan<int> context = statistics.ContextOf(row);
            for (int place = 0; place < context.Length; place++)
            {
                if (context[place] >= valueCounts[place])
                    valueCounts[place] = context[place] + 1;
            }

            contextsInClass[context[0] - Context.Absent]++;
            _hasNeighbours = _hasNeighbours || context[1..].Count(Context.Absent) < statistics.ContextWidth - 1;

            int phone = Context.ValueOf(context, centralPosition);
            if (phone <= 0)
            {
                _lacksCentralPhone = true;
                continue;
            }

            if (phone >= pdfClassCounts.Length)
                Array.Resize(ref pdfClassCounts, 2 * phone);
            if (context[0] >= pdfClassCounts[phone])
                pdfClassCounts[phone] = context[0] + 1;
        }

        PdfClassCounts = pdfClassCounts;
        ContextsInPdfClass = contextsInClass.Index().Where(entry => entry.Item > 0)
            .ToDictionary(entry => entry.Index + Context.Absent, entry => entry.Item);
    }

    public int CentralPosition { get; }

    /// <summary>Laid out as a context: one more than the largest value of each key.</summary>
    public int[] ValueCounts { get; }

    /// <summary>For each central phone, one more than its largest pdf class; 0 for a phone that was not seen.</summary>
    public int[] PdfClassCounts { get; }

    /// <summary>The number of contexts in each pdf class that has any.</summary>
    public IReadOnlyDictionary<int, int> ContextsInPdfClass { get; }

    /// <summary>
    /// Whether the table's width is only a lower bound: a Kaldi file that holds only context-independent phones does
    /// not show how far the window extends to their right.
    /// </summary>
    public bool MayBeWider => !_hasNeighbours && _statistics.CentralPosition is null;

    /// <summary>Checks the table against the window of a later stage. Kaldi's files do not record theirs.</summary>
    /// <param name="width">The width that is expected, beside <see cref="CentralPosition"/>.</param>
    /// <param name="source">What messages call the table.</param>
    /// <exception cref="KlTreeException">It has other contexts.</exception>
    public void RequireWidth(int width, string source)
    {
        if (_lacksCentralPhone)
            throw Mismatch($"some contexts have no phone at position {CentralPosition}");

        if (!MayBeWider && _statistics.ContextWidth != width)
            throw Mismatch($"accumulated with {Setting.ContextWidth.Is(_statistics.ContextWidth)}");
        if (_statistics.CentralPosition is int central && central != CentralPosition)
            throw Mismatch($"accumulated with {Setting.CentralPosition.Is(central)}");

        KlTreeException Mismatch(string found) => new(
            $"{source}: {found}, but this stage has {Setting.ContextWidth.Is(width)} "
            + $"{Setting.CentralPosition.Is(CentralPosition)}; give every stage the same two options");
    }
}
