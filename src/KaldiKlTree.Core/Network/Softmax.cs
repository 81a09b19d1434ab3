using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>Turns rows of logits into posteriors. It has buffers, so each thread needs its own.</summary>
internal sealed class Softmax(int classes)
{
    private readonly PosteriorNormalizer _normalizer = new(InputKind.Logits);

    /// <summary>The row that was last given. The caller may use it as a buffer afterwards.</summary>
    public float[] Logits { get; } = new float[classes];

    public double[] Posteriors { get; } = new double[classes];

    public double[] LogPosteriors { get; } = new double[classes];

    /// <summary>Sets the three arrays; false if the logits have overflowed.</summary>
    public bool TryCompute(PackedMatrix logits, int row)
    {
        logits.GetRow(row, Logits);
        if (Magnitudes.IndexOfAbove(Logits, float.MaxValue) >= 0)
            return false;

        _normalizer.Normalize(Logits, row, LogPosteriors, Posteriors);
        return true;
    }
}
