using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Trees;

/// <summary>A table whose rows are read a part at a time gives what the same table gives from memory.</summary>
internal sealed class StoredTableTests
{
    [Test]
    public void The_tree_is_the_same(
        [Values] CriterionKind kind, [Values(1, 2, 7)] int threads, [Values(0, 12, 60)] int maxLeaves)
    {
        ToyCorpus corpus = WithRootForEachPhone(kind);
        TreeBuilder builder = corpus.Builder(new() { MaxLeaves = maxLeaves, Threads = threads });

        BuiltTree expected = builder.Build(corpus.Table), built = builder.Build(new CountedRows(corpus.Table).Table);

        Assert.That(ToyCorpus.Listing(built.Growth), Is.EqualTo(ToyCorpus.Listing(expected.Growth)));
        Assert.That(ToyCorpus.Tying(built.Tree), Is.EqualTo(ToyCorpus.Tying(expected.Tree)));
        Assert.That(built.FramesOfPdf, Is.EqualTo(expected.FramesOfPdf));
    }

    [Test]
    public void Each_leaf_has_the_sums_of_its_contexts_added_in_order(
        [Values(1, 2)] int threads, [Values(8, 30, 60)] int leaves, [Values] bool isPruned)
    {
        ToyCorpus corpus = WithRootForEachPhone(CriterionKind.Gaussian);
        TreeBuilder builder = corpus.Builder(new() { MaxLeaves = 60, Threshold = 0, Threads = threads });
        StatisticsTable stored = new CountedRows(corpus.Table).Table;
        Growth grown = builder.Grow(stored, keepsSums: true);
        Growth growth = isPruned ? grown.Prune(leaves) : grown.Take(leaves);

        GroupSums sums = builder.SumLeaves(growth, stored);

        AssertSame(sums, GroupSums.Of(corpus.Table, growth.Leaves, growth.ToTree(leaf => leaf).PdfOf));
    }

    [Test]
    public void Sums_that_were_kept_while_growing_are_not_taken_for_those_of_another_table()
    {
        ToyCorpus corpus = WithRootForEachPhone(CriterionKind.Kl), other = new(CriterionKind.Kl, seed: 6);
        TreeBuilder builder = corpus.Builder(new() { MaxLeaves = 30, MinCount = 0, Threads = 1 });
        Growth growth = builder.Grow(new CountedRows(corpus.Table).Table, keepsSums: true);
        Assert.That(growth.Splits, Has.Some.Matches<Split>(split => split.ChildSums?.Yes is not null));

        var expected = GroupSums.Of(other.Table, growth.Leaves, growth.ToTree(leaf => leaf).PdfOf);
        AssertSame(builder.SumLeaves(growth, new CountedRows(other.Table).Table), expected);
        AssertSame(builder.SumLeaves(growth, other.Table), expected);
    }

    [Test]
    public void No_more_than_one_root_is_read_at_once()
    {
        ToyCorpus corpus = WithRootForEachPhone(CriterionKind.Gaussian);
        var rows = new CountedRows(corpus.Table);

        corpus.Builder(new() { MaxLeaves = 60, Threads = 1 }).Build(rows.Table);

        int largestRoot = corpus.Seen.CountBy(seen => seen.Context[2]).Max(root => root.Value);
        Assert.That(rows.MaxAtOnce, Is.EqualTo(largestRoot));
    }

    [Test]
    public void A_failure_to_read_reaches_the_caller([Values(1, 2)] int threads)
    {
        ToyCorpus corpus = WithRootForEachPhone(CriterionKind.Kl);
        var rows = new CountedRows(corpus.Table) { FailsAtRow = 20 };
        Assert.Throws<KlTreeException>(() => corpus.Builder(new() { Threads = threads }).Grow(rows.Table));
    }

    private static void AssertSame(GroupSums sums, GroupSums expected)
    {
        IEnumerable<int> groups = Enumerable.Range(0, expected.Count);
        Assert.That(groups.Select(group => sums[group]), Is.EqualTo(groups.Select(group => expected[group])));
        Assert.That(groups.Select(sums.ContextsIn), Is.EqualTo(groups.Select(expected.ContextsIn)));
    }

    private static ToyCorpus WithRootForEachPhone(CriterionKind kind)
    {
        Root[] roots = [.. Enumerable.Range(1, ToyCorpus.Phones).Select(phone => new Root([phone], Split: phone > 1))];
        return new ToyCorpus(kind, seed: 5) { Setup = new ToyCorpus(kind, seed: 5).Setup with { Roots = roots } };
    }

    private sealed class CountedRows(StatisticsTable source) : IStoredRows, IRowReader
    {
        private readonly Lock _gate = new();

        public int MaxAtOnce { get; private set; }

        public int FailsAtRow { get; init; } = -1;

        public StatisticsTable Table => new(
            source.Layout,
            source.ContextWidth,
            [.. Enumerable.Range(0, source.Count).SelectMany(row => source.ContextOf(row).ToArray())],
            [.. Enumerable.Range(0, source.Count).Select(source.FramesOf)],
            this);

        public IRowReader Open() => this;

        public void Read(ReadOnlySpan<int> rows, RowStore destination, int first)
        {
            Assert.That(rows.ToArray(), Is.Ordered);
            if (FailsAtRow >= 0 && rows.ContainsAnyInRange(FailsAtRow, int.MaxValue))
                throw new KlTreeException("the rows are gone");

            lock (_gate)
                MaxAtOnce = Math.Max(MaxAtOnce, rows.Length);
            foreach (int row in rows)
                source.DenseRows![row].CopyTo(destination[first++]);
        }

        public void Dispose()
        {
        }
    }
}
