using CsCheck;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Statistics;

internal sealed class SumsTests
{
    [Test]
    public void Sparse_sums_equal_dense_ones() => Property.Check(Gen.Int[0, 59].HashSet[1, 20].List[1, 8], terms =>
    {
        var sums = new ContextSums(new StatisticsLayout(StatisticsKind.Posterior, 60) { IsSparse = true });
        var dense = new SortedDictionary<int, double>();
        foreach ((int index, HashSet<int> term) in terms.Index())
        {
            int[] classes = [.. term.Order()];
            double[] values = [.. classes.Select(k => 1.0 + k + (100 * index))];
            sums.Add(new SumsView(1, classes, values, [.. values.Select(value => -value)]));
            foreach ((int k, double value) in classes.Zip(values))
                dense[k] = dense.GetValueOrDefault(k) + value;
        }

        return sums.Frames == terms.Count && sums.Classes.SequenceEqual([.. dense.Keys])
            && sums.First.SequenceEqual([.. dense.Values])
            && sums.Second.SequenceEqual([.. dense.Values.Select(value => -value)]);
    });

    [Test]
    public void Reordering_puts_each_row_where_it_is_asked_for() => Property.Check(
        Gen.Int[0, 40].SelectMany(count => Gen.Shuffle(Enumerable.Range(0, count).ToArray())),
        order =>
        {
            var rows = RowStore.Uninitialized(3, order.Length);
            for (int row = 0; row < order.Length; row++)
                rows[row].Fill(row);
            rows.Reorder(order);
            return order.Index().All(pair => !rows[pair.Index].ContainsAnyExcept(pair.Item));
        });

    [Test]
    public void Rows_keep_their_values_as_the_store_grows_past_a_block()
    {
        var rows = new RowStore(1_000_001);
        for (int row = 0; row < 9; row++)
            rows[rows.Add()][^1] = row;

        Assert.That(
            Enumerable.Range(0, 9).Select(row => rows[row][0] + rows[row][^1]), Is.EqualTo(Enumerable.Range(0, 9)));
    }

    [Test]
    public void A_list_of_contexts_widens_with_absent_phones()
    {
        var contexts = new ContextList(width: 1);
        contexts.Add([0, 7]);
        contexts.Add([1, 2, 3]);
        contexts.Add([2]);

        Assert.That(contexts.ToArray(), Is.EqualTo(new[] { 0, 7, -1, 1, 2, 3, 2, -1, -1 }));
    }

    [Test]
    public void A_broken_value_is_found_at_every_place(
        [Values(1, 7, 8, 9, 17, 67)] int length, [Values(float.NaN, float.NegativeInfinity, 11f)] float broken)
    {
        float[] values = [.. Enumerable.Repeat(-10f, length)];
        Assert.That(Magnitudes.IndexOfAbove(values, 10f), Is.EqualTo(-1));
        for (int place = 0; place < length; values[place++] = 10)
        {
            values[place] = broken;
            Assert.That(
                (Magnitudes.IndexOfAbove(values, 10f), Magnitudes.IndexOfAboveScalar(values, 10f)),
                Is.EqualTo((place, place)));
        }
    }
}
