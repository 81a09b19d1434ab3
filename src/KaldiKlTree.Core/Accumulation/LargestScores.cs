using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Finds the indices of the largest of many finite scores, in ascending order. Of equal scores, the first wins.
/// </summary>
internal static class LargestScores
{
    /// <summary>
    /// Bisects for the threshold that exactly the wanted number of scores reach. A dozen vector passes over scores that
    /// are in the cache cost less than a heap's branches, and the indices come out sorted.
    /// </summary>
    /// <param name="scores">The scores, of which there are more than indices.</param>
    /// <param name="indices">Receives the indices. Its length is the number wanted.</param>
    public static void Find(ReadOnlySpan<float> scores, Span<int> indices)
    {
        // With n indices wanted, at most n scores exceed high, and at least n scores reach low.
        float high = TensorPrimitives.Max(scores), low = TensorPrimitives.Min(scores[..indices.Length]);
        int above = 0;
        while (above < indices.Length && low < high)
        {
            float middle = Math.Clamp((0.5f * low) + (0.5f * high), low, MathF.BitDecrement(high));
            int count = CountAbove(scores, middle);
            if (count > indices.Length)
            {
                low = MathF.BitIncrement(middle);
            }
            else
            {
                high = middle;
                above = count;
            }
        }

        Collect(scores, high, ties: indices.Length - above, indices);
    }

    /// <summary>The scalar equivalent of <see cref="Find"/>.</summary>
    public static int[] FindScalar(float[] scores, int count) =>
        [.. Enumerable.Range(0, scores.Length).OrderByDescending(index => scores[index]).Take(count).Order()];

    private static int CountAbove(ReadOnlySpan<float> scores, float threshold)
    {
        int count = 0;
        var thresholds = Vector512.Create(threshold);
        foreach (Vector512<float> vector in MemoryMarshal.Cast<float, Vector512<float>>(scores))
            count += BitOperations.PopCount(Vector512.GreaterThan(vector, thresholds).ExtractMostSignificantBits());
        foreach (float score in scores[^(scores.Length % Vector512<float>.Count)..])
            count += score > threshold ? 1 : 0;
        return count;
    }

    /// <summary>Takes the scores above the threshold, and the first few that equal it.</summary>
    private static void Collect(ReadOnlySpan<float> scores, float threshold, int ties, Span<int> indices)
    {
        var thresholds = Vector512.Create(threshold);
        for (int start = 0, taken = 0; taken < indices.Length; start += Vector512<float>.Count)
        {
            ReadOnlySpan<float> rest = scores[start..];
            ulong candidates = rest.Length < Vector512<float>.Count
                ? (1ul << rest.Length) - 1
                : Vector512.GreaterThanOrEqual(Vector512.Create(rest), thresholds).ExtractMostSignificantBits();
            for (; candidates != 0; candidates &= candidates - 1)
            {
                int i = BitOperations.TrailingZeroCount(candidates);
                if (rest[i] > threshold || (rest[i] == threshold && ties-- > 0))
                    indices[taken++] = start + i;
            }
        }
    }
}
