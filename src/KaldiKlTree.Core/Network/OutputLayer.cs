using System.Numerics.Tensors;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>How well a network has labelled one frame.</summary>
/// <param name="Loss">−log of the posterior of its state; not finite if the network has overflowed.</param>
/// <param name="IsCorrect">Whether its state has the largest posterior.</param>
internal readonly record struct FrameResult(double Loss, bool IsCorrect);

/// <summary>The softmaxes that share a row of logits. It has buffers, so each thread needs its own.</summary>
/// <param name="sizes">The classes of each softmax. The first is that of the states.</param>
internal sealed class OutputLayer(int[] sizes)
{
    private readonly Softmax[] _softmaxes = [.. sizes.Select(size => new Softmax(size))];
    private readonly float[] _row = new float[sizes.Sum()];

    /// <summary>
    /// Sets a row of errors to the derivative of the softmaxes' summed cross-entropies by the logits, times a factor.
    /// That derivative is the posteriors less the one-hot label.
    /// </summary>
    public FrameResult Differentiate(PackedMatrix logits, int row, FrameLabel label, float factor, PackedMatrix errors)
    {
        logits.GetRow(row, _row);
        float logitOfState = _row[label.State];
        bool isFinite = true;
        Span<float> rest = _row;
        for (int index = 0; index < _softmaxes.Length; index++)
        {
            Softmax softmax = _softmaxes[index];
            softmax.Compute(rest[..softmax.Classes]);
            isFinite &= float.IsFinite(softmax.LogNormalizer);
            softmax.GetPosteriors(factor, rest);
            rest[label[index]] -= factor;
            rest = rest[softmax.Classes..];
        }

        errors.SetRow(row, _row);
        Softmax states = _softmaxes[0];
        return new(isFinite ? states.LogNormalizer - logitOfState : double.NaN, logitOfState >= states.LargestLogit);
    }

    /// <summary>Writes log-posteriors plus offsets, for as many softmaxes as there are offsets for.</summary>
    /// <returns>False if the logits have overflowed.</returns>
    public bool TryGetScores(PackedMatrix logits, int row, ReadOnlySpan<float> offsets, Span<float> scores)
    {
        logits.GetRow(row, _row);
        for (int index = 0, first = 0; first < offsets.Length; first += _softmaxes[index++].Classes)
        {
            Softmax softmax = _softmaxes[index];
            Span<float> part = _row.AsSpan(first, softmax.Classes);
            softmax.Compute(part);
            TensorPrimitives.Subtract(part, softmax.LogNormalizer, part);
        }

        TensorPrimitives.Add(_row.AsSpan(0, offsets.Length), offsets, scores);
        return Magnitudes.IndexOfAbove(scores[..offsets.Length], float.MaxValue) < 0;
    }
}
