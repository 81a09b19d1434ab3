using System.Diagnostics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>A Gaussian's slot in an <see cref="OverlapCache"/>, and its weight in a mixture.</summary>
internal readonly record struct Component(int Slot, double Weight);

/// <summary>The overlaps of the Gaussians in use. Not thread-safe.</summary>
/// <remarks>
/// The full matrix is never computed. Similar questions involve mostly the same few hundred Gaussians, so each Gaussian
/// in use gets a slot in a small matrix. Entries are computed on demand, and all slots are freed when they run out.
/// </remarks>
internal sealed class OverlapCache
{
    private readonly GaussianOverlaps _overlaps;
    private readonly int _capacity, _batch;

    /// <summary>Overlaps by pairs of slots; 0 where not yet known.</summary>
    private readonly double[] _matrix;

    private readonly int[] _slotOf;
    private readonly List<int> _gaussianIn = [];

    /// <param name="overlaps">The codebook.</param>
    /// <param name="batch">The most slots that are asked for after one call of <see cref="MakeRoom"/>.</param>
    public OverlapCache(GaussianOverlaps overlaps, int batch)
    {
        _overlaps = overlaps;
        _batch = batch;
        _capacity = Math.Min(overlaps.Count, Math.Max(2048, batch));
        _matrix = GC.AllocateUninitializedArray<double>(_capacity * _capacity);
        _slotOf = [.. Enumerable.Repeat(-1, overlaps.Count)];
    }

    /// <summary>Makes sure that a batch of slots is free. Earlier slots are no longer valid.</summary>
    public void MakeRoom()
    {
        if (_capacity == _overlaps.Count || _gaussianIn.Count + _batch <= _capacity)
            return;
        foreach (int gaussian in _gaussianIn)
            _slotOf[gaussian] = -1;
        _gaussianIn.Clear();
    }

    public int SlotOf(int gaussian)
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

    /// <summary>The weighted sum of one Gaussian's overlaps with those of a mixture.</summary>
    public double OverlapWith(int slot, ReadOnlySpan<Component> mixture)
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
}
