namespace KaldiKlTree.Core.Statistics;

/// <summary>Checks a table against the window that a command was given, which Kaldi's files do not record.</summary>
internal static class ContextChecks
{
    /// <summary>For each central phone, one more than its largest pdf class; 0 for a phone that was not seen.</summary>
    /// <param name="statistics">The table.</param>
    /// <param name="window">The contexts that it is expected to have.</param>
    /// <param name="source">What messages call the table.</param>
    /// <exception cref="KlTreeException">It has other contexts.</exception>
    public static int[] PdfClassCounts(this StatisticsTable statistics, ContextWindow window, string source)
    {
        int[] counts = [];
        bool hasNeighbours = false;
        for (int row = 0; row < statistics.Count; row++)
        {
            ReadOnlySpan<int> context = statistics.ContextOf(row);
            int phone = Context.ValueOf(context, window.CentralPosition);
            if (phone <= 0)
                throw Mismatch(source, $"some contexts have no phone at position {window.CentralPosition}", window);
            if (phone >= counts.Length)
                Array.Resize(ref counts, 2 * phone);
            counts[phone] = Math.Max(counts[phone], context[0] + 1);
            hasNeighbours = hasNeighbours || context[1..].Count(Context.Absent) < statistics.ContextWidth - 1;
        }

        // A table of context-independent phones alone shows nothing of the window to their right.
        if (statistics.ContextWidth != window.Width && (hasNeighbours || statistics.CentralPosition is not null))
            throw Mismatch(source, $"accumulated with --context-width={statistics.ContextWidth}", window);
        if (statistics.CentralPosition is int central && central != window.CentralPosition)
            throw Mismatch(source, $"accumulated with --central-position={central}", window);
        return counts;
    }

    private static KlTreeException Mismatch(string source, string found, ContextWindow window) => new(
        $"{source}: {found}, but this stage has --context-width={window.Width} " +
        $"--central-position={window.CentralPosition}; give every stage the same two options");
}
