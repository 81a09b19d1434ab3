using System.Numerics.Tensors;
using KaldiKlTree.Core.Accumulation;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>
/// For each frame, the row [log z][z] of its normalised posteriors. The buffer is reused, and is not thread-safe.
/// </summary>
internal sealed class FrameRows
{
    private (PosteriorForm Form, PosteriorNormalizer Normalizer)? _current;
    private double[] _rows = [];
    private int _classes;

    public int Count { get; private set; }

    public ReadOnlySpan<double> this[int frame] => _rows.AsSpan(frame * 2 * _classes, 2 * _classes);

    /// <summary>Σ z log z of a frame.</summary>
    public double NegativeEntropy(int frame) => TensorPrimitives.Dot(this[frame][.._classes], this[frame][_classes..]);

    /// <summary>Takes some frames of an utterance, which then count from 0.</summary>
    /// <exception cref="KlTreeException">A frame does not hold posteriors.</exception>
    public void Fill(NetworkOutput output, Range frames)
    {
        (int first, int count) = frames.GetOffsetAndLength(output.FrameCount);
        Count = count;
        _classes = output.Classes;
        long size = 2L * Count * _classes;
        if (size > Array.MaxLength)
        {
            throw new KlTreeException(
                $"{output.Place}: {Count} frames of {_classes} classes are too many; cut the utterance up");
        }

        if (_rows.Length < size)
            _rows = GC.AllocateUninitializedArray<double>((int)size);
        if (_current?.Form != output.Form)
            _current = (output.Form, new PosteriorNormalizer((InputKind)output.Form));

        ErrorContext.At(output.Place, () =>
        {
            for (int frame = 0; frame < Count; frame++)
            {
                Span<double> row = _rows.AsSpan(frame * 2 * _classes, 2 * _classes);
                _current.Value.Normalizer.Normalize(
                    output[first + frame], first + frame, row[.._classes], row[_classes..]);
            }
        });
    }
}
