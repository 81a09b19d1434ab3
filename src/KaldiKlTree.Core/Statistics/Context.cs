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
    public static int[] SortedOrder(int count, Func<int, ReadOnlySpan<int>> contextAt)
    {
        int[] order = [.. Enumerable.Range(0, count)];
        Array.Sort(order, (a, b) => Compare(contextAt(a), contextAt(b)) is not 0 and int sign ? sign : a - b);
        return order;
    }
}
