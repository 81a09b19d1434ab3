using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Hmm;

/// <summary>Every pdf class of every phone, between any neighbours or edges of an utterance.</summary>
internal static class AllContexts
{
    /// <summary>
    /// The number of contexts. It is a double, since wide windows have more contexts than any integer type can count.
    /// </summary>
    public static double Count(Topology topology, ContextWindow window) =>
        Math.Pow(topology.Phones.Length + 1, window.Width - 1)
        * topology.Phones.Sum(p => (double)topology[p].PdfClassCount);

    /// <summary>
    /// Each <see cref="Context"/> in order of phones and then pdf class, reusing one array for all of them.
    /// </summary>
    public static IEnumerable<int[]> Of(Topology topology, ContextWindow window)
    {
        int[] neighbours = [0, .. topology.Phones];
        int[][] choices = [.. Enumerable.Repeat(neighbours, window.Width)];
        choices[window.CentralPosition] = topology.Phones;
        int[] digits = new int[window.Width], context = [0, .. choices.Select(phones => phones[0])];
        for (int carry = 0; carry >= 0;)
        {
            int classes = topology[context[window.CentralPosition + 1]].PdfClassCount;
            for (context[0] = 0; context[0] < classes; context[0]++)
                yield return context;

            for (carry = window.Width - 1; carry >= 0; carry--)
            {
                digits[carry] = (digits[carry] + 1) % choices[carry].Length;
                context[carry + 1] = choices[carry][digits[carry]];
                if (digits[carry] > 0)
                    break;
            }
        }
    }
}
