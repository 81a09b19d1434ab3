using System.Numerics.Tensors;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>How well a network has labelled one frame.</summary>
/// <param name="Loss">−log of the posterior of its state; not finite if the network has overflowed.</param>
/// <param name="IsCorrect">Whether its state has the largest posterior.</param>
internal readonly record struct FrameResult(double Loss, bool IsCorrect);

/// <summary>The softmax over a row of logits. It has buffers, so each thread needs its own.</summary>
internal sealed class OutputLayer(int classes)
{
    private readonly Softmax _softmax = new(classes);
    private readonly float[] _row = new float[classes];

    /// <summary>
    /// Sets a row of errors to the derivative of the cross-entropy by the logits, times a factor. That derivative is
    /// the posteriors less the one-hot label.
    /// </summary>
    public FrameResult Differentiate(PackedMatrix logits, int row, int label, float factor, PackedMatrix errors)
    {
        logits.GetRow(row, _row);
        float logitOfLabel = _row[label];
        _softmax.Compute(_row);
        _softmax.GetPosteriors(factor, _row);
        _row[label] -= factor;
        errors.SetRow(row, _row);
        return new(_softmax.LogNormalizer - logitOfLabel, logitOfLabel >= _softmax.LargestLogit);
    }

    /// <summary>Writes the log-posteriors of a row, each plus its offset.</summary>
    /// <returns>False if the logits have overflowed.</returns>
    public bool TryGetScores(PackedMatrix logits, int row, ReadOnlySpan<float> offsets, Span<float> scores)
    {
        logits.GetRow(row, _row);
        _softmax.Compute(_row);
        TensorPrimitives.Subtract(_row, _softmax.LogNormalizer, _row);
        TensorPrimitives.Add(_row, offsets, scores);
        return Magnitudes.IndexOfAbove(scores[..classes], float.MaxValue) < 0;
    }
}
