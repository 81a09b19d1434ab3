using System.Numerics.Tensors;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>The states of a KL-HMM: for each pdf, a categorical distribution y over the classes of a network.</summary>
internal sealed class KlHmmModel
{
    private const double SumTolerance = 1e-4;

    private readonly double[] _distributions;
    private readonly double[] _frames;

    /// <param name="cost">The divergence between a state and a frame.</param>
    /// <param name="frames">How many frames each pdf was estimated from.</param>
    /// <param name="distributions">A row for each pdf, end to end.</param>
    /// <exception cref="KlTreeException">A row is not a distribution without zeros.</exception>
    public KlHmmModel(KlHmmCost cost, double[] frames, double[] distributions)
    {
        ArgumentOutOfRangeException.ThrowIfZero(frames.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(distributions.Length % frames.Length, 0);
        Cost = cost;
        _frames = frames;
        _distributions = distributions;
        for (int pdf = 0; pdf < PdfCount; pdf++)
        {
            ReadOnlySpan<double> y = DistributionOf(pdf);
            if (!(Math.Abs(TensorPrimitives.Sum(y) - 1) <= SumTolerance && TensorPrimitives.Min(y) > 0))
                throw new KlTreeException($"pdf {pdf} is no distribution; expected positive values that sum to 1");
        }
    }

    public KlHmmCost Cost { get; }

    public int PdfCount => _frames.Length;

    public int ClassCount => _distributions.Length / PdfCount;

    /// <summary>By pdf. One with no frames has the distribution of related pdfs.</summary>
    public ReadOnlySpan<double> Frames => _frames;

    /// <summary>A row for each pdf, end to end.</summary>
    public ReadOnlySpan<double> Distributions => _distributions;

    public ReadOnlySpan<double> DistributionOf(int pdf) => _distributions.AsSpan(pdf * ClassCount, ClassCount);
}
