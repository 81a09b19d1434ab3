using System.Diagnostics;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// gain = √(N₁N₂) / (λ₁ᵀ O λ₂), where λ is a child's largest mixture weights, scaled to sum to 1, and O holds the
/// overlaps of the codebook's Gaussians (Duchateau, Demuynck and Van Compernolle 1997).
/// </summary>
/// <remarks>
/// The full matrix O is never computed. Similar questions involve mostly the same few hundred Gaussians, so each
/// Gaussian in use gets a slot in a small cache matrix. Entries are computed on demand, and the cache is emptied when
/// it runs out of slots.
/// </remarks>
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
    private const double MinOverlap = 1e-12;

    private readonly GaussianOverlaps _overlaps;
    private readonly StatisticsLayout _layout;
    private readonly int _top, _capacity;

    /// <summary>Overlaps by pairs of slots; 0 where not yet known.</summary>
    private readonly double[] _matrix;

    private readonly int[] _slotOf;
    private readonly List<int> _gaussianIn = [];
    private readonly PriorityQueue<int, double> _largest = new();
    private readonly List<(int Slot, double Weight)> _yes = [], _no = [];

    public OverlapScorer(GaussianOverlaps overlaps, StatisticsLayout layout)
    {
        _overlaps = overlaps;
        _layout = layout;
        _top = WeightsKept(layout);
        _capacity = Math.Min(overlaps.Count, Math.Max(2048, 2 * _top));
        _matrix = GC.AllocateUninitializedArray<double>(_capacity * _capacity);
        _slotOf = [.. Enumerable.Repeat(-1, overlaps.Count)];
    }

    public static int WeightsKept(StatisticsLayout layout) =>
        layout.Top > 0 ? Math.Min(layout.Top, layout.Dimension) : layout.Dimension;

    public void SetParent(ReadOnlySpan<double> parent)
    {
    }

    public Score Of(ReadOnlySpan<double> yes, ReadOnlySpan<double> no)
    {
        if (_capacity < _overlaps.Count && _gaussianIn.Count + 2 * _top > _capacity)
            FreeSlots();
        double mass = KeepLargest(yes, _yes) * KeepLargest(no, _no), product = 0;
        foreach ((int slot, double weight) in _yes)
            product += weight * OverlapWith(slot, CollectionsMarshal.AsSpan(_no));

        double gain = mass > 0 ? Math.Sqrt(yes[^1] * no[^1]) / Math.Max(product / mass, MinOverlap) : 0;
        return new(gain, gain);
    }

    /// <summary>Lists the largest weights of a row, and returns their sum.</summary>
    private double KeepLargest(ReadOnlySpan<double> sums, List<(int Slot, double Weight)> kept)
    {
        ReadOnlySpan<double> weights = sums.Slice(_layout.SecondOffset, _layout.Dimension);
        _largest.Clear();

        // A smaller weight is only the rounding error of a subtraction whose true result is zero.
        double minWeight = 1e-14 * sums[^1];
        for (int gaussian = 0; gaussian < weights.Length; gaussian++)
        {
            if (weights[gaussian] <= minWeight)
                continue;
            if (_largest.Count < _top)
                _largest.Enqueue(gaussian, weights[gaussian]);
            else
                _largest.DequeueEnqueue(gaussian, weights[gaussian]);
            if (_largest.Count == _top)
                _largest.TryPeek(out _, out minWeight);
        }

        double mass = 0;
        kept.Clear();
        foreach ((int gaussian, double weight) in _largest.UnorderedItems)
        {
            kept.Add((SlotOf(gaussian), weight));
            mass += weight;
        }

        return mass;
    }

    private double OverlapWith(int slot, ReadOnlySpan<(int Slot, double Weight)> mixture)
    {
        Span<double> row = RowOf(slot);
        double sum = 0;
        foreach ((int other, double weight) in mixture)
            sum += weight * (row[other] is > 0 and double known ? known : ComputeOverlap(slot, other));
        return sum;
    }

    /// <summary>
    /// Computes and caches the overlap of two slots. The Gaussian with the lower index is passed first, so that the
    /// value does not depend on the order of the arguments.
    /// </summary>
    private double ComputeOverlap(int a, int b)
    {
        int i = _gaussianIn[a];
        int j = _gaussianIn[b];
        double overlap = Math.Max(_overlaps.Between(Math.Min(i, j), Math.Max(i, j)), 1e-200);
        RowOf(a)[b] = overlap;
        RowOf(b)[a] = overlap;
        return overlap;
    }

    private Span<double> RowOf(int slot) => _matrix.AsSpan(slot * _capacity, _capacity);

    private int SlotOf(int gaussian)
    {
        if (_slotOf[gaussian] < 0)
        {
            Debug.Assert(_gaussianIn.Count < _capacity, "Slots are freed before a split could run out of them.");
            _slotOf[gaussian] = _gaussianIn.Count;
            RowOf(_slotOf[gaussian]).Clear();
            _gaussianIn.Add(gaussian);
        }

        return _slotOf[gaussian];
    }

    private void FreeSlots()
    {
        foreach (int gaussian in _gaussianIn)
            _slotOf[gaussian] = -1;
        _gaussianIn.Clear();
    }
}
