namespace KaldiKlTree.Core.Statistics;

/// <summary>What one scan over some contexts finds. A table keeps its summary for all later checks.</summary>
/// <param name="contextWidth">The phones in a context.</param>
/// <param name="recordedPosition">The position of the central phone, if the statistics record it.</param>
/// <param name="centralPosition">The position that the caller takes it to have.</param>
internal sealed class ContextSummary(int contextWidth, int? recordedPosition, int centralPosition)
{
    private readonly int[] _contextsInClass = new int[Limits.PdfClass + 2];
    private int[] _pdfClassCounts = [];
    private bool _hasNeighbours;
    private bool _lacksCentralPhone;

    public int ContextWidth => contextWidth;

    public int CentralPosition => centralPosition;

    /// <summary>Laid out as a context: one more than the largest value of each key.</summary>
    public int[] ValueCounts { get; } = new int[contextWidth + 1];

    /// <summary>For each central phone, one more than its largest pdf class; 0 for a phone that was not seen.</summary>
    public int[] PdfClassCounts => _pdfClassCounts;

    /// <summary>
    /// Whether the width is only a lower bound: a Kaldi file that holds only context-independent phones does not show
    /// how far the window extends to their right.
    /// </summary>
    public bool MayBeWider => !_hasNeighbours && recordedPosition is null;

    public void Add(ReadOnlySpan<int> context)
    {
        int[] valueCounts = ValueCounts;
        for (int place = 0; place < context.Length; place++)
        {
            if (context[place] >= valueCounts[place])
                valueCounts[place] = context[place] + 1;
        }

        _contextsInClass[context[0] - Context.Absent]++;
        if (!_hasNeighbours)
            _hasNeighbours = context[1..].Count(Context.Absent) < contextWidth - 1;

        int phone = Context.ValueOf(context, centralPosition);
        if (phone <= 0)
        {
            _lacksCentralPhone = true;
            return;
        }

        if (phone >= _pdfClassCounts.Length)
            Array.Resize(ref _pdfClassCounts, 2 * phone);
        if (context[0] >= _pdfClassCounts[phone])
            _pdfClassCounts[phone] = context[0] + 1;
    }

    /// <summary>The number of contexts in each pdf class that has any.</summary>
    public Dictionary<int, int> CountByPdfClass() => _contextsInClass.Index()
        .Where(entry => entry.Item > 0)
        .ToDictionary(entry => entry.Index + Context.Absent, entry => entry.Item);

    /// <summary>Checks the table against the window of a later stage. Kaldi's files do not record theirs.</summary>
    /// <param name="width">The width that is expected, beside <see cref="CentralPosition"/>.</param>
    /// <param name="source">What messages call the table.</param>
    /// <exception cref="KlTreeException">It has other contexts.</exception>
    public void RequireWidth(int width, string source)
    {
        if (_lacksCentralPhone)
            throw Mismatch($"some contexts have no phone at position {CentralPosition}");

        if (!MayBeWider && contextWidth != width)
            throw Mismatch($"accumulated with {Setting.ContextWidth.Is(contextWidth)}");
        if (recordedPosition is int central && central != CentralPosition)
            throw Mismatch($"accumulated with {Setting.CentralPosition.Is(central)}");

        KlTreeException Mismatch(string found) => new(
            $"{source}: {found}, but this stage has {Setting.ContextWidth.Is(width)} "
            + $"{Setting.CentralPosition.Is(CentralPosition)}; give every stage the same two options");
    }
}
