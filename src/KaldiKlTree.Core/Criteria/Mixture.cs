using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The Gaussians that a state keeps, with their weights. It is scratch memory of one thread, reused for every state.
/// </summary>
/// <param name="overlaps">The codebook.</param>
/// <param name="top">The most Gaussians that a state keeps.</param>
internal sealed class Mixture(GaussianOverlaps overlaps, int top)
{
    /// <summary>
    /// All overlaps of a codebook up to this size are kept, in 32 MB. Those of a larger one are computed sooner than
    /// they could be fetched from memory.
    /// </summary>
    private const int MaxKeptCodebook = 2048;

    private readonly LargestWeights _largest = new(top, overlaps.Count);
    private readonly int[] _gaussians = new int[top];
    private readonly double[] _weights = new double[Lanes.VectorsFor(top) * Lanes.Count];
    private readonly ArraySegment<double> _panels =
        Rows.AllocateAligned(Lanes.VectorsFor(top) * overlaps.PanelLength * Lanes.Count);

    private int _count, _panelsFilled;

    public ReadOnlySpan<int> Gaussians => _gaussians.AsSpan(0, _count);

    public ReadOnlySpan<double> Weights => _weights.AsSpan(0, _count);

    /// <summary>The sum of the weights.</summary>
    public double Mass { get; private set; }

    /// <summary>Keeps the largest of the weights of some Gaussians, in their ascending order.</summary>
    public void Set(ReadOnlySpan<int> gaussians, ReadOnlySpan<double> weights, double frames)
    {
        ReadOnlySpan<int> kept = _largest.Of(weights[..gaussians.Length], frames);
        double mass = 0;
        for (int i = 0; i < kept.Length; i++)
        {
            _gaussians[i] = gaussians[kept[i]];
            _weights[i] = weights[kept[i]];
            mass += _weights[i];
        }

        _weights.AsSpan(kept.Length).Clear();
        _count = kept.Length;
        _panelsFilled = 0;
        Mass = mass;
    }

    /// <summary>The sum of the products of the weights that both have. Neither may have been sorted.</summary>
    public double Dot(Mixture other)
    {
        ReadOnlySpan<int> own = Gaussians, others = other.Gaussians;
        double sum = 0;
        for (int i = 0, j = 0; i < own.Length && j < others.Length;)
        {
            int a = own[i], b = others[j];
            if (a == b)
                sum += _weights[i] * other._weights[j];
            i += a <= b ? 1 : 0;
            j += b <= a ? 1 : 0;
        }

        return sum;
    }

    public void SortHeaviestFirst()
    {
        Span<int> gaussians = _gaussians.AsSpan(0, _count);
        Span<double> weights = _weights.AsSpan(0, _count);
        weights.Sort(gaussians);
        weights.Reverse();
        gaussians.Reverse();
    }

    /// <summary>The weighted sum of a Gaussian's overlaps with some of these.</summary>
    /// <param name="gaussian">Any Gaussian of the codebook.</param>
    /// <param name="start">The first of these: a multiple of eight.</param>
    /// <param name="end">The one past the last: a multiple of eight, which may exceed their number.</param>
    public double OverlapWith(int gaussian, int start, int end)
    {
        end = Math.Min(end, _count);
        if (overlaps.Count <= MaxKeptCodebook)
        {
            ReadOnlySpan<double> row = overlaps.RowOf(gaussian);
            double sum = 0;
            for (int i = start; i < end; i++)
                sum += _weights[i] * row[_gaussians[i]];
            return sum;
        }

        int panels = Lanes.VectorsFor(end);
        for (; _panelsFilled < panels; _panelsFilled++)
            overlaps.FillPanel(Gaussians[(_panelsFilled * Lanes.Count)..], Panel(_panelsFilled));

        Vector512<double> sums = default;
        for (int panel = start / Lanes.Count; panel < panels; panel++)
            sums += overlaps.With(gaussian, Panel(panel)) * Lanes.Of(_weights)[panel];
        return Lanes.Sum(sums);
    }

    private Span<Vector512<double>> Panel(int index) =>
        Lanes.Writable(_panels).Slice(index * overlaps.PanelLength, overlaps.PanelLength);
}
