using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>The settings of Viterbi training.</summary>
internal sealed record KlHmmOptions
{
    public KlHmmCost Cost { get; init; } = KlHmmCost.SymmetricKl;

    /// <summary>The most rounds of re-segmentation; with 0, states are estimated from the given alignments.</summary>
    public int Iterations { get; init; } = 5;

    /// <summary>How many frames a phone boundary may move in one round.</summary>
    public int MaxShift { get; init; } = 100;

    public int Threads { get; init; } = 1;
}

/// <summary>
/// An utterance's alignment, which training replaces. It must be reordered, and of the trainer's tree.
/// </summary>
internal sealed class TrainedAlignment(int[] ids)
{
    public int[] Ids { get; set; } = ids;
}

/// <summary>An utterance to train on. Posteriors and alignment have the same length.</summary>
internal sealed record TrainingExample(NetworkOutput Output, TrainedAlignment Alignment);

/// <summary>The outcome of one pass over the data.</summary>
/// <param name="Number">0 for the estimate from the given alignments.</param>
/// <param name="Model">The states of least cost for the alignments as they now are.</param>
/// <param name="CostPerFrame">That cost, in nats.</param>
/// <param name="MovedFrames">The frames that this pass gave to another pdf.</param>
internal sealed record KlHmmIteration(int Number, KlHmmModel Model, double CostPerFrame, long MovedFrames);

/// <summary>
/// Viterbi training: in turn, the cheapest alignments for the states and the cheapest states for the alignments.
/// Neither step can raise the cost. The topology says which paths exist; its probabilities are no part of the cost.
/// </summary>
internal sealed class KlHmmTrainer(TiedHmms hmms, KlHmmOptions options)
{
    /// <summary>
    /// Trains lazily, one pass for each result that is enumerated, until no frame changes its pdf or the iterations are
    /// used up.
    /// </summary>
    /// <param name="examples">
    /// Enumerated once for each pass, with the same utterances, of which there must be some.
    /// </param>
    public IEnumerable<KlHmmIteration> Train(IEnumerable<TrainingExample> examples)
    {
        StateCosts? costs = null;
        for (int number = 0; number <= options.Iterations; number++)
        {
            (StateSums sums, long moved) = Pass(examples, costs);
            KlHmmModel model = sums.Estimate(options.Cost);
            costs = new StateCosts(model);
            yield return new KlHmmIteration(number, model, sums.CostUnder(costs) / sums.Frames, moved);
            if (number > 0 && moved == 0)
                yield break;
        }
    }

    /// <summary>
    /// Re-segments on all threads, unless this is the first pass and there are no costs yet, and sums the frames in
    /// input order.
    /// </summary>
    private (StateSums Sums, long MovedFrames) Pass(IEnumerable<TrainingExample> examples, StateCosts? costs)
    {
        using IEnumerator<TrainingExample> source = examples.GetEnumerator();
        StateSums? sums = null;
        long moved = 0;
        new OrderedPipeline<Workspace>
        {
            Create = () => new Workspace(new Resegmenter(hmms, options.MaxShift)),
            Read = work => (work.Example = source.MoveNext() ? source.Current : null) is not null,
            Work = work => work.Resegment(costs),
            Finish = work =>
            {
                (NetworkOutput output, TrainedAlignment alignment) = work.Example!;
                for (int t = 0; t < work.NewIds.Length; t++)
                    moved += hmms.Model[work.NewIds[t]].Pdf == hmms.Model[alignment.Ids[t]].Pdf ? 0 : 1;
                alignment.Ids = work.NewIds;
                sums ??= new StateSums(hmms.Model, output.Classes);
                sums.Add(alignment.Ids, work.Rows);
            },
        }.Run(options.Threads);
        return (sums ?? throw new ArgumentException("There is no utterance to train on.", nameof(examples)), moved);
    }

    private sealed class Workspace(Resegmenter resegmenter)
    {
        public FrameRows Rows { get; } = new();

        public TrainingExample? Example { get; set; }

        public int[] NewIds { get; private set; } = [];

        public void Resegment(StateCosts? costs)
        {
            (NetworkOutput output, TrainedAlignment old) = Example!;
            Rows.Fill(output, ..);
            NewIds = costs is null ? old.Ids : resegmenter.Improve(old.Ids, Rows, costs);
        }
    }
}
