using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>Some keys of a context, as a bit for each place in it.</summary>
internal readonly record struct KeySet(ulong Places)
{
    /// <summary>A key can be asked about if every context has it, and not all have the same value.</summary>
    public static KeySet UsableAt(StatisticsTable statistics, ReadOnlySpan<int> rows)
    {
        if (rows.Length < 2)
            return default;

        ReadOnlySpan<int> first = statistics.ContextOf(rows[0]);
        Span<int> differences = stackalloc int[first.Length], signs = stackalloc int[first.Length];
        foreach (int row in rows)
        {
            ReadOnlySpan<int> context = statistics.ContextOf(row);
            for (int i = 0; i < context.Length; i++)
            {
                differences[i] |= context[i] ^ first[i];
                signs[i] |= context[i];
            }
        }

        ulong places = 0;
        for (int i = 0; i < first.Length; i++)
            places |= signs[i] >= 0 && differences[i] != 0 ? 1ul << i : 0;
        return new KeySet(places);
    }

    public bool Contains(int key) => ((Places >> (key + 1)) & 1) != 0;
}
