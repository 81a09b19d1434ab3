using CsCheck;
using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Trees;

public class FinishedTreeTests
{
    private static readonly ParallelOptions TwoThreads = new() { MaxDegreeOfParallelism = 2 };

    [Test]
    public void Every_context_has_a_pdf_and_the_ids_have_no_gaps() =>
        Property.Check(Gen.Select(Gen.Enum<CriterionKind>(), Gen.Int, Gen.Int[0, 60], Gen.Bool), draw =>
        {
            (CriterionKind kind, int seed, int maxLeaves, bool round) = draw;
            var corpus = new ToyCorpus(kind, seed);
            DecisionTree tree = corpus.Build(new() { MaxLeaves = maxLeaves, RoundLeaves = round }).Tree;
            return ToyCorpus.Tying(tree).Distinct().Order().SequenceEqual(Enumerable.Range(0, tree.PdfCount));
        }, draws: 30);

    [Test]
    public void The_reported_gain_is_that_of_the_merged_tree(
        [ValueSource(typeof(Frames), nameof(Frames.KlKinds))] CriterionKind kind)
    {
        var corpus = new ToyCorpus(kind, seed: 8);
        BuiltTree built = corpus.Build(new() { MaxLeaves = 45 });
        double drop = corpus.CostUnder(built.Growth.Start) - corpus.CostUnder(built.Tree);
        Assert.That(built.Tree.PdfCount, Is.LessThan(45).And.Matches<int>(pdfs => pdfs % 8 == 0));
        Assert.That(built.GainPerFrame * built.Frames, Is.EqualTo(drop).Within(1e-8));
    }

    [Test]
    public void Merging_stays_within_roots()
    {
        var corpus = new ToyCorpus(CriterionKind.Kl, seed: 9);
        BuiltTree built = corpus.Build(new() { MaxLeaves = 30, MergeThreshold = 1e9, RoundLeaves = false });
        Assert.That(ToyCorpus.Tying(built.Tree), Is.EqualTo(ToyCorpus.Tying(built.Growth.Start)));
    }

    [Test]
    public void Rounding_that_is_impossible_leaves_a_valid_tree_and_a_warning()
    {
        var corpus = new ToyCorpus(CriterionKind.Kl, seed: 10);
        List<string> warnings = [];
        BuiltTree built = corpus.Builder(new() { MaxLeaves = 7, MergeThreshold = 0 }, warnings.Add).Build(corpus.Table);
        Assert.That(built.Tree.PdfCount, Is.EqualTo(7));
        Assert.That(warnings, Has.Exactly(1).Contains("each of the 5 roots keeps a leaf"));
    }

    [Test]
    public void Rounding_counts_a_last_root_without_statistics_unless_it_follows_Kaldi(
        [Values(CriterionKind.Kl, CriterionKind.Gaussian)] CriterionKind kind)
    {
        var corpus = new ToyCorpus(kind, seed: 10);
        TreeBuilder builder = corpus.Builder(new() { MaxLeaves = 21, MergeThreshold = 0 });
        BuiltTree built = builder.Build(corpus.TableOf([.. corpus.Seen.Where(seen => seen.Context[2] < 7)]));
        Assert.That(built.Tree.PdfCount, Is.EqualTo(kind == CriterionKind.Gaussian ? 17 : 16));
    }

    [Test]
    public void A_limit_below_the_number_of_roots_gets_a_warning()
    {
        var corpus = new ToyCorpus(CriterionKind.Kl, seed: 10);
        List<string> warnings = [];
        corpus.Builder(new() { MaxLeaves = 3, RoundLeaves = false }, warnings.Add).Build(corpus.Table);
        Assert.That(warnings, Is.EqualTo(["each of the 5 roots keeps a leaf, so the tree has more than 3"]));
    }

    [Test]
    public void A_backoff_tree_has_a_state_for_each_frequent_context_and_the_monophones_for_the_rest()
    {
        var corpus = new ToyCorpus(CriterionKind.Kl, seed: 11);
        int[][] frequent = [.. from s in corpus.Seen where s.Frames.Length >= 7 && s.Context[2] < 7 select s.Context];
        DecisionTree tree = BackoffTree.Of(corpus.Setup, corpus.Table, minCount: 7);
        int[] rootOf = [0, 0, 0, 1, 2, 2, 2, 3, 3];
        Assert.That(
            frequent.Select(context => tree.PdfOf(context)),
            Is.Not.Empty.And.EquivalentTo(Enumerable.Range(8, frequent.Length)));
        Assert.That(
            ToyCorpus.AllContexts.Where(context => !frequent.Any(context.SequenceEqual)),
            Is.All.Matches<int[]>(context => tree.PdfOf(context) == 2 * rootOf[context[2]] + context[0]));
    }

    [Test]
    public void Bottom_up_tying_first_joins_the_closest_two_contexts_of_one_state()
    {
        var corpus = new ToyCorpus(CriterionKind.SymmetricKl, seed: 12);
        int[] closest = (
            from a in corpus.Seen.Index()
            from b in corpus.Seen.Index()
            where a.Index < b.Index && (a.Item.Context[0], a.Item.Context[2]) == (b.Item.Context[0], b.Item.Context[2])
            orderby corpus.CostOf([a.Item, b.Item]) - corpus.CostOf([a.Item]) - corpus.CostOf([b.Item])
            select new[] { a.Index, b.Index }).First();
        int[] clusterOf = StateClusterer.Cluster(corpus.Table, 1, corpus.Criterion, corpus.Seen.Length - 1, TwoThreads);
        ILookup<int, int> rowsIn = clusterOf.Index().ToLookup(row => row.Item, row => row.Index);
        Assert.That(rowsIn.Single(rows => rows.Count() > 1), Is.EqualTo(closest));
    }

    [Test]
    public void Bottom_up_tying_reaches_any_number_of_clusters([Values(1, 5, 16, 40)] int clusters)
    {
        var corpus = new ToyCorpus(CriterionKind.Kl, seed: 13);
        int[] clusterOf = StateClusterer.Cluster(corpus.Table, 1, corpus.Criterion, clusters, TwoThreads);
        Assert.That(clusterOf.Distinct(), Is.EqualTo(Enumerable.Range(0, clusters)));
    }
}
