using System.Runtime.Intrinsics;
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
        if (first.Length >= Vector128<int>.Count)
            CompareVectors(statistics, rows, differences, signs);
        else
            CompareScalars(statistics, rows, differences, signs);

        ulong places = 0;
        for (int i = 0; i < first.Length; i++)
            places |= signs[i] >= 0 && differences[i] != 0 ? 1ul << i : 0;
        return new KeySet(places);
    }

    public bool Contains(int key) => ((Places >> (key + 1)) & 1) != 0;

    /// <summary>For each place, the OR of all values, and of their XORs with the first row's.</summary>
    private static void CompareScalars(
        StatisticsTable statistics, ReadOnlySpan<int> rows, Span<int> differences, Span<int> signs)
    {
        ReadOnlySpan<int> first = statistics.ContextOf(rows[0]);
        foreach (int row in rows)
        {
            ReadOnlySpan<int> context = statistics.ContextOf(row);
            for (int i = 0; i < context.Length; i++)
            {
                differences[i] |= context[i] ^ first[i];
                signs[i] |= context[i];
            }
        }
    }

    /// <summary>The same for four places at a time. The last four may overlap those before.</summary>
    private static void CompareVectors(
        StatisticsTable statistics, ReadOnlySpan<int> rows, Span<int> differences, Span<int> signs)
    {
        for (int next = 0; next < signs.Length; next += Vector128<int>.Count)
        {
            int start = Math.Min(next, signs.Length - Vector128<int>.Count);
            Vector128<int> first = Vector128.Create(statistics.ContextOf(rows[0])[start..]);
            Vector128<int> someDifferences = default, someSigns = default;
            foreach (int row in rows)
            {
                Vector128<int> values = Vector128.Create(statistics.ContextOf(row)[start..]);
                someDifferences |= values ^ first;
                someSigns |= values;
            }

            someDifferences.CopyTo(differences[start..]);
            someSigns.CopyTo(signs[start..]);
        }
    }
}
