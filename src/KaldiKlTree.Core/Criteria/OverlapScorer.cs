using System.Runtime.InteropServices;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// gain = √(N₁N₂) / (λ₁ᵀ O λ₂), where λ is a child's largest mixture weights, scaled to sum to 1, and O holds the
/// overlaps of the codebook's Gaussians (Duchateau, Demuynck and Van Compernolle 1997).
/// </summary>
internal sealed class OverlapScorer : ISplitScorer
{
    /// <summary>
    /// The most weights that a state may keep. The time to score a question grows with the square of this number.
    /// </summary>
    public const int MaxWeights = 2048;

    /// <summary>
    /// Keeps the gain finite when the children share no Gaussian, so that such splits are ranked by the children's
    /// sizes.
    /// </summary>
    public const double MinOverlap = 1e-12;

    /// <summary>
    /// A weight up to this, for each frame, is only the rounding error of a subtraction whose true result is zero.
    /// </summary>
    public const double MinWeight = 1e-14;

    private readonly StatisticsLayout _layout;
    private readonly int _top;
    private readonly int[] _allGaussians;
    private readonly PriorityQueue<int, double> _largest = new();
    private readonly List<Component> _yes = [], _no = [];

    public OverlapScorer(GaussianOverlaps overlaps, StatisticsLayout layout)
    {
        _layout = layout;
        _top = WeightsKept(layout);
        _allGaussians = [.. Enumerable.Range(0, overlaps.Count)];
        Cache = new OverlapCache(overlaps, 2 * _top);
    }

    public OverlapCache Cache { get; }

    public static int WeightsKept(StatisticsLayout layout) =>
        layout.Top > 0 ? Math.Min(layout.Top, layout.Dimension) : layout.Dimension;

    public void SetParent(ReadOnlySpan<double> parent)
    {
    }

    public Score Of(ReadOnlySpan<double> yes, ReadOnlySpan<double> no) =>
        Of(_allGaussians, yes[_layout.SecondOffset..], yes[^1], no[_layout.SecondOffset..], no[^1]);

    /// <summary>The score of children that have weights for only some Gaussians, which ascend.</summary>
    public Score Of(
        ReadOnlySpan<int> gaussians,
        ReadOnlySpan<double> yes,
        double yesFrames,
        ReadOnlySpan<double> no,
        double noFrames)
    {
        Cache.MakeRoom();
        double mass = KeepLargest(gaussians, yes, yesFrames, _yes) * KeepLargest(gaussians, no, noFrames, _no);
        double product = 0;
        foreach ((int slot, double weight) in _yes)
            product += weight * Cache.OverlapWith(slot, CollectionsMarshal.AsSpan(_no));

        double gain = mass > 0 ? Math.Sqrt(yesFrames * noFrames) / Math.Max(product / mass, MinOverlap) : 0;
        return new(gain, gain);
    }

    /// <summary>Lists the largest weights of a row, and returns their sum.</summary>
    private double KeepLargest(
        ReadOnlySpan<int> gaussians, ReadOnlySpan<double> weights, double frames, List<Component> kept)
    {
        _largest.Clear();
        double minWeight = MinWeight * frames;
        for (int i = 0; i < gaussians.Length; i++)
        {
            if (weights[i] <= minWeight)
                continue;
            if (_largest.Count < _top)
                _largest.Enqueue(gaussians[i], weights[i]);
            else
                _largest.DequeueEnqueue(gaussians[i], weights[i]);
            if (_largest.Count == _top)
                _largest.TryPeek(out _, out minWeight);
        }

        double mass = 0;
        kept.Clear();
        foreach ((int gaussian, double weight) in _largest.UnorderedItems)
        {
            kept.Add(new Component(Cache.SlotOf(gaussian), weight));
            mass += weight;
        }

        return mass;
    }
}
