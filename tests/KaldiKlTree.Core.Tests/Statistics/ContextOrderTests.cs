using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Statistics;

internal sealed class ContextOrderTests
{
    [Test]
    public void Contexts_sort_as_their_lists_of_keys_and_values_do(
        [Values(1, 2, 4, 6)] int length, [Values(0, 1, 500)] int count)
    {
        var random = new Random(length);
        int[][] contexts =
            [.. Enumerable.Range(0, count).Select(_ => random.GetItems([Context.Absent, 0, 1, 7], length))];
        static string PairsOf(int[] context) =>
            string.Concat(context.Index().Where(key => key.Item != Context.Absent).Select(key => $"{key}"));

        Assert.That(
            Context.SortedOrder(count, i => contexts[i]),
            Is.EqualTo(Enumerable.Range(0, count).OrderBy(i => PairsOf(contexts[i]), StringComparer.Ordinal)));
    }
}
