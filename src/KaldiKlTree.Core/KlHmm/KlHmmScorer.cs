using System.Numerics.Tensors;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>Gives every frame its negative cost in every state, which a decoder takes for log-likelihoods.</summary>
internal sealed class KlHmmScorer
{
    /// <summary>Few enough frames that their rows stay in the cache while the weights stream by.</summary>
    private const int FramesInBlock = 64;

    private readonly KlHmmModel _model;
    private readonly StateCosts _costs;

    /// <summary>
    /// A column [weights][−state term][−1] for each pdf, to multiply a frame's [terms][1][frame term].
    /// </summary>
    private readonly PackedMatrix _weights;

    public KlHmmScorer(KlHmmModel model)
    {
        _model = model;
        _costs = new StateCosts(model);
        int terms = _costs.TermCount;
        _weights = new PackedMatrix(terms + 2, model.PdfCount);
        for (int pdf = 0; pdf < model.PdfCount; pdf++)
        {
            for (int k = 0; k < terms; k++)
                _weights[k, pdf] = (float)_costs.WeightsOf(pdf)[k];
            _weights[terms, pdf] = (float)-_costs.StateTerm(pdf);
            _weights[terms + 1, pdf] = -1;
        }
    }

    /// <summary>
    /// Scores utterances on several threads, and passes each one's matrix of frames × pdfs to <paramref name="take"/>,
    /// in input order.
    /// </summary>
    /// <exception cref="KlTreeException">An utterance does not hold posteriors over the model's classes.</exception>
    public void ScoreAll(
        IEnumerable<NetworkOutput> outputs, int threads, Action<NetworkOutput, ReadOnlySpan<float>> take)
    {
        using IEnumerator<NetworkOutput> source = outputs.GetEnumerator();
        new OrderedPipeline<Workspace>
        {
            Create = () => new Workspace(new float[FramesInBlock * _weights.Rows]),
            Read = work => (work.Output = source.MoveNext() ? source.Current : null) is not null,
            Work = work => Score(work.Output!, work),
            Finish = work => take(work.Output!, work.Scores.AsSpan(0, work.Output!.FrameCount * _model.PdfCount)),
        }.Run(threads);
    }

    private void Score(NetworkOutput output, Workspace work)
    {
        long size = (long)output.FrameCount * _model.PdfCount;
        if (size > 0 && output.Classes != _model.ClassCount)
        {
            throw new KlTreeException(
                $"{output.Place}: expected {_model.ClassCount} classes, as the model has, found {output.Classes}; give "
                + "the output of the network that it was trained on");
        }

        if (size > Array.MaxLength)
        {
            throw new KlTreeException(
                $"{output.Place}: {size} scores are too many for one matrix; cut the utterance up");
        }

        if (work.Scores.Length < size)
            work.Scores = GC.AllocateUninitializedArray<float>((int)size);

        for (int first = 0; first < output.FrameCount; first += FramesInBlock)
        {
            work.Rows.Fill(output, first..Math.Min(first + FramesInBlock, output.FrameCount));
            for (int t = 0; t < work.Rows.Count; t++)
            {
                Span<float> x = work.Block.AsSpan(t * _weights.Rows, _weights.Rows);
                TensorPrimitives.ConvertTruncating(work.Rows[t][_costs.Terms], x);
                x[^2] = 1;
                x[^1] = (float)_costs.FrameTerm(work.Rows.NegativeEntropy(t));
            }

            _weights.Multiply(
                work.Block.AsSpan(0, work.Rows.Count * _weights.Rows), work.Scores.AsSpan(first * _model.PdfCount));
        }
    }

    private sealed record Workspace(float[] Block)
    {
        public FrameRows Rows { get; } = new();

        public NetworkOutput? Output { get; set; }

        public float[] Scores { get; set; } = [];
    }
}
