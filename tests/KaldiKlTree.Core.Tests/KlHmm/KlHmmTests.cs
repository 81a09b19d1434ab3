using CsCheck;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Core.Statistics;
using static KaldiKlTree.Core.Tests.Hmm.SampleHmms;

namespace KaldiKlTree.Core.Tests.KlHmm;

internal sealed class KlHmmTests
{
    private const int Classes = 5;

    [Test]
    public void Scores_are_the_negative_divergences([Values] KlHmmCost cost)
    {
        var random = new Random(1);
        double[][] states = Draw(random, 19), frames = Draw(random, 70);
        float[] scores = [];

        new KlHmmScorer(ModelOf(cost, states)).ScoreAll([OutputOf(frames)], threads: 2, (_, all) => scores = [.. all]);

        Assert.That(
            scores, Is.EqualTo(frames.SelectMany(z => states.Select(y => -Divergence(cost, y, z)))).Within(1e-5));
    }

    [Test]
    public void A_posterior_of_zero_gives_a_finite_score([Values] KlHmmCost cost)
    {
        float[] scores = [];

        new KlHmmScorer(ModelOf(cost, Draw(new Random(2), 1)))
            .ScoreAll([OutputOf([[1, 0, 0, 0, 0]])], threads: 1, (_, all) => scores = [.. all]);

        Assert.That(scores.Single(), Is.InRange(Math.Log(StatisticsLayout.PosteriorFloor), 0));
    }

    [Test]
    public void Resegmentation_finds_the_cheapest_of_all_paths([Values] KlHmmCost cost)
    {
        Property.Check(Gen.Select(Gen.Int, Gen.Int[0, All.Count - 1], Gen.Int[0, 9]), draws: 40, holds: draw =>
        {
            (int seed, int kind, int maxShift) = draw;
            var random = new Random(seed);
            TiedHmms hmms = Monophones(All[kind], phones: 2);
            double[][] states = Draw(random, hmms.Model.PdfCount), frames = Draw(random, 9);
            double CostOf(int[] ids) =>
                ids.Zip(frames, (id, z) => Divergence(cost, states[hmms.Model[id].Pdf], z)).Sum();
            var rows = new FrameRows();
            rows.Fill(OutputOf(frames), ..);

            int[] best = new Resegmenter(hmms, maxShift)
                .Improve(Align(hmms, reorder: true, (1, 4), (2, 5)), rows, new StateCosts(ModelOf(cost, states)));

            int[][] candidates =
            [
                .. from boundary in Enumerable.Range(1, 8)
                   where Math.Abs(boundary - 4) <= maxShift
                   from first in AllPaths(hmms, 1, boundary)
                   from second in AllPaths(hmms, 2, 9 - boundary)
                   select first.Concat(second).ToArray(),
            ];
            return candidates.Any(path => path.SequenceEqual(best)) && CostOf(best) < candidates.Min(CostOf) + 1e-5;
        });
    }

    [Test]
    public void The_cost_never_rises_and_is_that_of_the_frames([Values] KlHmmCost cost, [Range(0, 3)] int kind)
    {
        TiedHmms hmms = Monophones(All[kind], phones: 3);
        (double[][] Frames, TrainingExample Example)[] data = Corpus(hmms);
        var trainer = new KlHmmTrainer(hmms, new() { Cost = cost, Iterations = 50, MaxShift = 3 });

        KlHmmIteration[] iterations = [.. trainer.Train(data.Select(one => one.Example))];

        KlHmmModel model = iterations[^1].Model;
        double byFrames = data.SelectMany(one => one.Example.Alignment.Ids.Zip(
            one.Frames, (id, z) => Divergence(cost, [.. model.DistributionOf(hmms.Model[id].Pdf)], z))).Average();
        Assert.That(iterations.Select(iteration => iteration.CostPerFrame), Is.Ordered.Descending);
        Assert.That(
            iterations[^1].CostPerFrame, Is.EqualTo(byFrames).Within(1e-6).And.LessThan(iterations[0].CostPerFrame));
        Assert.That(iterations[^1].MovedFrames, Is.Zero);
    }

    [Test]
    public void The_model_does_not_depend_on_the_thread_count()
    {
        TiedHmms hmms = Monophones(Ergodic, phones: 3);
        double[] Train(int threads) =>
        [
            .. new KlHmmTrainer(hmms, new() { Threads = threads }).Train([.. Corpus(hmms).Select(one => one.Example)])
                .Last().Model.Distributions,
        ];

        Assert.That(Train(threads: 4), Is.EqualTo(Train(threads: 1)));
    }

    [Test]
    public void A_pdf_without_frames_backs_off_to_its_phone_and_then_to_all_frames([Values] KlHmmCost cost)
    {
        // Phone 1 has one frame, and so none for its self-loop; phone 3 does not occur.
        TiedHmms hmms = Monophones(Chain, phones: 3);
        double[][] frames = Draw(new Random(3), 4);
        var example = new TrainingExample(OutputOf(frames), new(Align(hmms, reorder: true, (1, 1), (2, 3))));

        KlHmmModel model =
            new KlHmmTrainer(hmms, new() { Cost = cost, Iterations = 0 }).Train([example]).Single().Model;

        Assert.That(model.Frames.ToArray(), Is.EqualTo(new[] { 1, 0, 1, 2, 0, 0 }));
        Assert.That(model.DistributionOf(1).ToArray(), Is.EqualTo(frames[0]).Within(1e-6));
        Assert.That(
            model.DistributionOf(4).ToArray(), Is.EqualTo(Frames.Centroid((CriterionKind)cost, frames)).Within(1e-6));
    }

    private static double Divergence(KlHmmCost cost, double[] y, double[] z)
    {
        static double Kl(double[] p, double[] q) => p.Zip(q, (pk, qk) => pk * Math.Log(pk / qk)).Sum();
        (double forward, double reverse) = (Kl(y, z), Kl(z, y));
        return cost switch { KlHmmCost.Kl => forward, KlHmmCost.ReverseKl => reverse, _ => (forward + reverse) / 2 };
    }

    private static double[][] Draw(Random random, int count) =>
        Frames.Draw(random, StatisticsKind.Posterior, count, Classes);

    private static KlHmmModel ModelOf(KlHmmCost cost, double[][] states) =>
        new(cost, new double[states.Length], [.. states.SelectMany(y => y)]);

    private static NetworkOutput OutputOf(double[][] frames) =>
        new("utt", "test", PosteriorForm.Posteriors, [.. frames.SelectMany(z => z).Select(z => (float)z)], Classes);

    private static (double[][] Frames, TrainingExample Example)[] Corpus(TiedHmms hmms)
    {
        var random = new Random(4);
        return [.. Enumerable.Range(0, 12).Select(_ =>
        {
            int[] ids =
                Align(hmms, true, [.. Enumerable.Range(0, 5).Select(_ => (random.Next(1, 4), random.Next(3, 9)))]);
            double[][] frames = Draw(random, ids.Length);
            return (frames, new TrainingExample(OutputOf(frames), new(ids)));
        })];
    }

    private static IEnumerable<List<int>> AllPaths(TiedHmms hmms, int phone, int frames)
    {
        PhoneHmm hmm = hmms.Model.Topology[phone];
        IEnumerable<int[]> paths = hmm.EntryStates.Select(state => new[] { state });
        for (int frame = 0; frame < frames; frame++)
            paths =
                paths.SelectMany(path => hmm.StepsFrom(path[^1]).ToArray(), (path, step) => (int[])[.. path, step.To]);

        foreach (int[] path in paths.Where(path => path[^1] == hmm.FinalState))
        {
            int[] starts = [.. Enumerable.Range(0, path.Length).Where(t => t == 0 || path[t] != path[t - 1])];
            List<int> ids = [];
            hmms.AppendPhone(
                [phone], [.. starts.Zip(starts[1..], (t, end) => new StateVisit(path[t], end - t))], true, ids);
            yield return ids;
        }
    }
}
