namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// A context is a span <c>[pdfClass, phone₀, phone₁, …]</c>. Kaldi's <em>key</em> −1 is the pdf class and key k ≥ 0
/// the phone at position k, so a key's value stands at <c>key + 1</c>. Phone 0 is the edge of an utterance.
/// </summary>
internal static class Context
{
    public const int PdfClassKey = -1;

    /// <summary>The value of a position that is not recorded: a neighbour of a context-independent phone.</summary>
    public const int Absent = -1;

    public static int ValueOf(ReadOnlySpan<int> context, int key) =>
        (uint)(key + 1) < (uint)context.Length ? context[key + 1] : Absent;

    /// <summary>The order of Kaldi's files: that of the lists of (key, value) pairs, absent keys left out.</summary>
    public static int Compare(ReadOnlySpan<int> a, ReadOnlySpan<int> b)
    {
        int i = a.CommonPrefixLength(b);
        if (i == a.Length || i == b.Length)
            return a[i..].ContainsAnyExcept(Absent).CompareTo(b[i..].ContainsAnyExcept(Absent));

        // A list that lacks this key either continues with a greater key and sorts last, or has ended and sorts first.
        if (a[i] == Absent)
            return a[i..].ContainsAnyExcept(Absent) ? 1 : -1;
        if (b[i] == Absent)
            return b[i..].ContainsAnyExcept(Absent) ? -1 : 1;
        return a[i].CompareTo(b[i]);
    }

    /// <summary>
    /// The indices of some contexts in the order of <see cref="Compare"/>. Equal ones keep their order.
    /// </summary>
    /// <remarks>All must have one length. They are sorted by counting, from the last place to the first.</remarks>
    public static int[] SortedOrder(int count, Func<int, ReadOnlySpan<int>> contextAt)
    {
        int[] order = [.. Enumerable.Range(0, count)], sorted = new int[count], ranks = new int[count];
        for (int place = count == 0 ? -1 : contextAt(0).Length - 1; place >= 0; place--)
        {
            int greatest = Absent;
            for (int i = 0; i < count; i++)
                greatest = Math.Max(greatest, contextAt(i)[place]);

            int[] starts = new int[greatest + 4];
            for (int i = 0; i < count; i++)
                starts[1 + (ranks[i] = RankOf(contextAt(i)[place..], greatest))]++;
            for (int rank = 1; rank < starts.Length; rank++)
                starts[rank] += starts[rank - 1];
            foreach (int i in order)
                sorted[starts[ranks[i]]++] = i;
            (order, sorted) = (sorted, order);
        }

        return order;
    }

    /// <summary>Where the first of these places stands among its values: from 0 to the greatest value plus 2.</summary>
    private static int RankOf(ReadOnlySpan<int> rest, int greatest) =>
        rest[0] != Absent ? rest[0] + 1 : rest.ContainsAnyExcept(Absent) ? greatest + 2 : 0;
}
