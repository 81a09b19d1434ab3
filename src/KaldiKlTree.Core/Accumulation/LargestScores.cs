using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>Finds the places of the largest of many finite scores, ascending. Of equal scores, the first wins.</summary>
internal static class LargestScores
{
    /// <summary>
    /// Bisects for the threshold that admits just so many. A dozen vector passes over scores that are in the cache
    /// cost less than a heap's branches, and the places come out sorted.
    /// </summary>
    /// <param name="scores">More scores than places.</param>
    /// <param name="places">Filled.</param>
    public static void Find(ReadOnlySpan<float> scores, Span<int> places)
    {
        // At most as many scores as places lie above high; at least as many reach low.
        float high = TensorPrimitives.Max(scores), low = TensorPrimitives.Min(scores[..places.Length]);
        int above = 0;
        while (above < places.Length && low < high)
        {
            float middle = Math.Clamp((0.5f * low) + (0.5f * high), low, MathF.BitDecrement(high));
            int count = CountAbove(scores, middle);
            if (count > places.Length)
                low = MathF.BitIncrement(middle);
            else
                (high, above) = (middle, count);
        }

        Collect(scores, high, ties: places.Length - above, places);
    }

    /// <summary>The twin of <see cref="Find"/>.</summary>
    public static int[] FindScalar(float[] scores, int count) =>
        [.. Enumerable.Range(0, scores.Length).OrderByDescending(place => scores[place]).Take(count).Order()];

    private static int CountAbove(ReadOnlySpan<float> scores, float threshold)
    {
        Vector<int> counts = default;
        foreach (Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(scores))
            counts -= Vector.GreaterThan(some, new Vector<float>(threshold));

        int count = Vector.Sum(counts);
        foreach (float score in scores[^(scores.Length % Vector<float>.Count)..])
            count += score > threshold ? 1 : 0;
        return count;
    }

    /// <summary>Takes the scores above the threshold, and the first few that equal it.</summary>
    private static void Collect(ReadOnlySpan<float> scores, float threshold, int ties, Span<int> places)
    {
        for (int start = 0, taken = 0; taken < places.Length; start += Vector<float>.Count)
        {
            ReadOnlySpan<float> some = scores[start..Math.Min(start + Vector<float>.Count, scores.Length)];
            if (some.Length == Vector<float>.Count && Vector.LessThanAll(new Vector<float>(some), new Vector<float>(threshold)))
                continue;

            for (int i = 0; i < some.Length; i++)
            {
                if (some[i] > threshold || (some[i] == threshold && ties-- > 0))
                    places[taken++] = start + i;
            }
        }
    }
}
