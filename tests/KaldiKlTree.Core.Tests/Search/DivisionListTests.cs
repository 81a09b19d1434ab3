using KaldiKlTree.Core.Search;

namespace KaldiKlTree.Core.Tests.Search;

internal sealed class DivisionListTests
{
    private static readonly int[][] Questions = [[3, 4], [1], [1, 2], [1, 2, 3, 4], [2, 3, 4, 9], [9]];

    [Test]
    public void Each_way_to_divide_a_node_is_listed_once_under_its_first_question([Values] bool isReversed)
    {
        var list = new DivisionList([new QuestionPlan(new(0, Questions), values: 10)]);

        Assert.That(QuestionsThatDivide(list, [1, 2, 3, 4], isReversed), Is.EqualTo(new[] { 0, 1 }));
        Assert.That(QuestionsThatDivide(list, [2, 3, 9], isReversed), Is.EqualTo(new[] { 0, 2, 3 }));
    }

    private static int[] QuestionsThatDivide(DivisionList list, int[] node, bool isReversed)
    {
        static ulong FingerprintOf(IEnumerable<int> values) =>
            values.Aggregate(0ul, (bits, value) => bits ^ DivisionList.FingerprintOf(value));

        list.Start(FingerprintOf(node));
        foreach ((int question, int[] set) in isReversed ? Questions.Index().Reverse() : Questions.Index())
            list.Add(FingerprintOf(set.Intersect(node)), question, yes: 0);
        return [.. list.Divisions.ToArray().Select(division => division.Question).Order()];
    }
}
