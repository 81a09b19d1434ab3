using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Trees;

public class GrowthTests
{
    private static readonly CriterionKind[] WithCost = [CriterionKind.Gaussian, .. Frames.KlKinds];

    [Test]
    public void Every_split_is_the_best_that_a_plain_search_over_all_leaves_finds(
        [ValueSource(nameof(WithCost))] CriterionKind kind, [Values(0, 20)] int minCount)
    {
        var corpus = new ToyCorpus(kind, seed: 1);
        Growth growth = corpus.Grow(new() { MaxLeaves = 15, MinCount = minCount });
        double tolerance = kind == CriterionKind.Gaussian ? 1e-3 : 1e-9;
        Assert.That(growth.Leaves, Is.EqualTo(15));
        foreach ((int step, Split split) in growth.Splits.Index())
        {
            DecisionTree before = growth.Take(growth.Roots + step).ToTree(leaf => leaf);
            IEnumerable<(int Leaf, double Gain)> candidates =
                from leaf in corpus.Seen.Where(seen => seen.Context[2] < 7).GroupBy(seen => before.PdfOf(seen.Context))
                from key in corpus.Setup.Questions.Keys
                from set in key.Sets
                let sides = leaf.ToLookup(seen => set.Contains(seen.Context[key.Key + 1]))
                where sides.Count == 2 && sides.All(side => side.Sum(seen => seen.Frames.Length) >= minCount)
                select (leaf.Key, corpus.CostOf(leaf) - sides.Sum(corpus.CostOf));
            Assert.That((split.Leaf, split.Gain), Is.EqualTo(candidates.MaxBy(c => c.Gain)).Within(tolerance));
        }
    }

    [Test]
    public void The_growth_does_not_depend_on_the_number_of_threads([Values] CriterionKind kind)
    {
        var corpus = new ToyCorpus(kind, seed: 2);
        string[] With(int threads) => ToyCorpus.Listing(corpus.Grow(new() { MaxLeaves = 70, Threads = threads }));
        Assert.That(With(7), Has.Length.EqualTo(65).And.EqualTo(With(1)));
    }

    [Test]
    public void Shards_interleave_to_the_growth_of_the_whole([Values] CriterionKind kind)
    {
        var corpus = new ToyCorpus(kind, seed: 3);
        TreeBuilder builder = corpus.Builder(new() { MaxLeaves = 40 });
        IEnumerable<Growth> shards = corpus.Seen
            .GroupBy(seen => seen.Context[2] switch { < 3 => 0, 3 => 1, _ => 2 })
            .Select(shard => builder.Grow(corpus.TableOf(shard)));
        Growth interleaved = Growth.Interleave([.. shards]).Take(40);
        Assert.That(ToyCorpus.Listing(interleaved), Is.EqualTo(ToyCorpus.Listing(builder.Grow(corpus.Table))));
    }

    [Test]
    public void Each_size_of_a_sweep_is_the_tree_of_its_own_run(
        [Values(9, 30)] int size, [Values(0, 20, 50)] int growLeaves)
    {
        var corpus = new ToyCorpus(CriterionKind.Kl, seed: 4);
        TreeBuilder sweep = corpus.Builder(new() { MaxLeaves = 40, GrowLeaves = growLeaves });
        BuiltTree swept = sweep.Build(corpus.Table, sweep.Grow(corpus.Table), size);
        BuiltTree own = corpus.Build(new() { MaxLeaves = size, GrowLeaves = growLeaves });
        Assert.That(ToyCorpus.Tying(swept.Tree), Is.EqualTo(ToyCorpus.Tying(own.Tree)));
    }

    [Test]
    public void Pruning_keeps_a_poor_split_that_leads_to_a_good_one()
    {
        static Split On(int root, int leaf, double gain) => new(root, leaf, 0, 0, [1], gain, 1, 1);
        DecisionTree start = StubTree.Of([new([1]), new([2])], _ => 1, ContextWindow.Triphone);
        var growth = new Growth(start, [On(0, 0, gain: 5), On(1, 1, gain: 2), On(1, 3, gain: 90)]);
        IReadOnlyList<Split> kept = growth.Prune(4).Splits;
        Assert.That(kept.Select(split => (split.Leaf, split.Gain)), Is.EqualTo([(1, 2.0), (2, 90.0)]));
    }

    [Test]
    public void Description_length_sets_a_threshold_for_each_root()
    {
        var corpus = new ToyCorpus(CriterionKind.Gaussian, seed: 5);
        Growth all = corpus.Grow(new()), stopped = corpus.Grow(new() { MdlFactor = 0.6 });
        IEnumerable<double> expected =
            from root in all.Splits.GroupBy(split => split.Root)
            let threshold = 0.6 * ToyCorpus.Dimension * Math.Log(root.First().YesFrames + root.First().NoFrames)
            from split in root.TakeWhile(split => split.Gain > threshold)
            select split.Gain;
        Assert.That(stopped.Splits.Select(split => split.Gain), Is.Not.Empty.And.EquivalentTo(expected));
        Assert.That(stopped.Leaves, Is.LessThan(all.Leaves));
    }

    [Test]
    public void Refined_questions_gain_what_they_claim_and_keep_the_least_count(
        [ValueSource(nameof(WithCost))] CriterionKind kind)
    {
        var plain = new ToyCorpus(kind, seed: 6);
        var refining = new QuestionSet(plain.Setup.Questions.Keys.Select(key => key with { RefineIterations = 3 }));
        var corpus = new ToyCorpus(kind, seed: 6) { Setup = plain.Setup with { Questions = refining } };
        var options = new TreeOptions { MaxLeaves = 20, MinCount = 15 };
        Growth growth = corpus.Grow(options);
        double gain = growth.Splits.Sum(split => split.Gain);
        double drop = corpus.CostUnder(growth.Start) - corpus.CostUnder(growth.ToTree(leaf => leaf));
        Assert.That(drop, Is.EqualTo(gain).Within(0.01).Percent);
        Assert.That(gain, Is.GreaterThan(plain.Grow(options).Splits.Sum(split => split.Gain)));
        Assert.That(growth.Splits.Select(split => Math.Min(split.YesFrames, split.NoFrames)), Is.All.AtLeast(15));
    }

    [Test]
    public void The_held_out_curve_is_the_divergence_of_held_out_frames_at_each_size()
    {
        var corpus = new ToyCorpus(CriterionKind.Kl, seed: 7);
        (int[] Context, double[][] Frames)[] training = [.. corpus.Seen.Select(s => (s.Context, s.Frames[1..]))];
        (int[] Context, double[][] Frames)[] heldOut = [.. corpus.Seen.Select(s => (s.Context, s.Frames[..1]))];
        TreeBuilder builder = corpus.Builder(new() { MaxLeaves = 25 });
        var fold = FoldGrowth.Of(builder, corpus.TableOf(training), corpus.TableOf(heldOut));

        double CostAt(int leaves)
        {
            DecisionTree tree = fold.Growth.Take(leaves).ToTree(leaf => leaf);
            ILookup<int, double[][]> trained = training.ToLookup(s => tree.PdfOf(s.Context), s => s.Frames);
            double[] StateOf(int[] context) =>
                Frames.Centroid(CriterionKind.Kl, [.. trained[tree.PdfOf(context)].SelectMany(frames => frames)]);
            return heldOut.Average(s => Frames.Divergence(CriterionKind.Kl, s.Frames, StateOf(s.Context)));
        }

        Assert.That(HeldOutCurve.Of([fold]).Costs, Is.EqualTo(Enumerable.Range(5, 21).Select(CostAt)).Within(1e-10));
    }

    [Test]
    public void The_chosen_size_is_the_first_that_comes_close_to_the_least() =>
        Assert.That(new HeldOutCurve(Roots: 10, [2, 1.2, 1.001, 1.0001, 1.00005, 1, 1.1]).BestSize, Is.EqualTo(13));
}
