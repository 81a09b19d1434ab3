using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The overlap of two Gaussians of a codebook, 1 for a Gaussian with itself:
/// Oᵢⱼ = Πₖ exp(−½ (μᵢₖ − μⱼₖ)² / sₖ) / √(sₖ / (2 σᵢₖ σⱼₖ)), where sₖ = σᵢₖ² + σⱼₖ². It is thread-safe.
/// </summary>
/// <remarks>
/// One Gaussian is compared with eight at once. Those are first copied into a <em>panel</em>, a Gaussian to a lane.
/// </remarks>
internal sealed class GaussianOverlaps
{
    /// <summary>So many dimensions share one division. Their variances have a product far from overflow.</summary>
    private const int DimensionsInSlice = 4;

    private const int ValuesInSlice = 2 * DimensionsInSlice + 1;

    private readonly int _slices;

    /// <summary>The slices of each Gaussian in turn.</summary>
    private readonly Slice<double>[] _gaussians;

    private readonly double[]?[] _rows;
    private readonly Lazy<Vector512<double>[]> _panelsOfAll;

    public GaussianOverlaps(Codebook codebook)
    {
        Count = codebook.Count;
        _slices = (codebook.Dimension + DimensionsInSlice - 1) / DimensionsInSlice;
        _gaussians = new Slice<double>[Count * _slices];
        for (int i = 0; i < _gaussians.Length; i++)
            _gaussians[i] = SliceOf(codebook, i / _slices, i % _slices * DimensionsInSlice);
        _rows = new double[Count][];
        _panelsOfAll = new(PanelsOfAll);
    }

    public int Count { get; }

    /// <summary>The vectors in a panel.</summary>
    public int PanelLength => _slices * ValuesInSlice;

    /// <summary>Copies up to eight Gaussians into a panel. The last fills the lanes that are left.</summary>
    public void FillPanel(ReadOnlySpan<int> gaussians, Span<Vector512<double>> panel)
    {
        Span<double> values = MemoryMarshal.Cast<Vector512<double>, double>(panel);
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            int gaussian = gaussians[Math.Min(lane, gaussians.Length - 1)];
            ReadOnlySpan<double> source = MemoryMarshal.Cast<Slice<double>, double>(SlicesOf(gaussian));
            for (int i = 0; i < source.Length; i++)
                values[i * Lanes.Count + lane] = source[i];
        }
    }

    /// <summary>The overlaps of a Gaussian with those of a panel.</summary>
    public Vector512<double> With(int gaussian, ReadOnlySpan<Vector512<double>> panel)
    {
        ReadOnlySpan<Slice<double>> own = SlicesOf(gaussian);
        ReadOnlySpan<Slice<Vector512<double>>> others =
            MemoryMarshal.Cast<Vector512<double>, Slice<Vector512<double>>>(panel)[..own.Length];

        // Each factor of the product is at least 1, and one that overflows means no overlap anyway.
        Vector512<double> distance = default, product = Vector512<double>.One;
        for (int i = 0; i < own.Length; i++)
        {
            // Σ (μᵢₖ − μⱼₖ)² / sₖ over the slice is kept as a fraction, whose denominator is Π sₖ.
            ref readonly Slice<double> a = ref own[i];
            ref readonly Slice<Vector512<double>> b = ref others[i];
            Vector512<double> difference = b.Means[0] - Vector512.Create(a.Means[0]);
            Vector512<double> numerator = difference * difference;
            Vector512<double> denominator = b.Variances[0] + Vector512.Create(a.Variances[0]);
            AddFraction(ref numerator, ref denominator, a, b, 1);
            AddFraction(ref numerator, ref denominator, a, b, 2);
            AddFraction(ref numerator, ref denominator, a, b, 3);
            distance += numerator / denominator;
            product *= denominator * (b.Scale * a.Scale);
        }

        return VectorMath.Exp(distance * -0.5) / Vector512.Sqrt(product);
    }

    /// <summary>The overlaps of a Gaussian with all. They are computed when first asked for, and kept.</summary>
    public ReadOnlySpan<double> RowOf(int gaussian) => Volatile.Read(ref _rows[gaussian]) ?? ComputeRow(gaussian);

    /// <summary>The scalar equivalent of one lane of <see cref="With"/>.</summary>
    public double Scalar(int i, int j)
    {
        double overlap = 1;
        for (int slice = 0; slice < _slices; slice++)
        {
            Slice<double> a = SlicesOf(i)[slice], b = SlicesOf(j)[slice];
            for (int k = 0; k < DimensionsInSlice; k++)
            {
                double vi = a.Variances[k], vj = b.Variances[k], s = vi + vj, difference = a.Means[k] - b.Means[k];
                overlap *= Math.Exp(-0.5 * difference * difference / s) / Math.Sqrt(s / (2 * Math.Sqrt(vi * vj)));
            }
        }

        return overlap;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFraction(
        ref Vector512<double> numerator,
        ref Vector512<double> denominator,
        in Slice<double> a,
        in Slice<Vector512<double>> b,
        int k)
    {
        Vector512<double> difference = b.Means[k] - Vector512.Create(a.Means[k]);
        Vector512<double> s = b.Variances[k] + Vector512.Create(a.Variances[k]);
        numerator = Vector512.FusedMultiplyAdd(numerator, s, difference * difference * denominator);
        denominator *= s;
    }

    /// <summary>A dimension past the last is the same in every Gaussian, and so changes no overlap.</summary>
    private static Slice<double> SliceOf(Codebook codebook, int gaussian, int start)
    {
        var slice = new Slice<double> { Scale = 1 };
        for (int k = 0; k < DimensionsInSlice; k++)
        {
            int index = gaussian * codebook.Dimension + start + k;
            bool exists = start + k < codebook.Dimension;
            slice.Variances[k] = exists ? 1.0 / codebook.InverseVariances[index] : 0.5;
            slice.Means[k] = exists ? codebook.MeansOverVariances[index] * slice.Variances[k] : 0;
            slice.Scale /= Math.Sqrt(2 * slice.Variances[k]);
        }

        return slice;
    }

    private ReadOnlySpan<Slice<double>> SlicesOf(int gaussian) => _gaussians.AsSpan(gaussian * _slices, _slices);

    private Vector512<double>[] PanelsOfAll()
    {
        var panels = new Vector512<double>[Lanes.VectorsFor(Count) * PanelLength];
        foreach ((int panel, int[] gaussians) in Enumerable.Range(0, Count).Chunk(Lanes.Count).Index())
            FillPanel(gaussians, panels.AsSpan(panel * PanelLength, PanelLength));
        return panels;
    }

    /// <summary>Two threads may compute the same row, and then get the same values.</summary>
    private double[] ComputeRow(int gaussian)
    {
        double[] row = new double[Lanes.VectorsFor(Count) * Lanes.Count];
        Span<Vector512<double>> vectors = Lanes.Writable(row);
        for (int panel = 0; panel < vectors.Length; panel++)
            vectors[panel] = With(gaussian, _panelsOfAll.Value.AsSpan(panel * PanelLength, PanelLength));
        Volatile.Write(ref _rows[gaussian], row);
        return row;
    }

    /// <summary>Some dimensions of a Gaussian, or of a panel. The scale is Π 1/√(2σ²) over them.</summary>
    private struct Slice<T>
    {
        public Dimensions<T> Means, Variances;
        public T Scale;
    }

    [InlineArray(DimensionsInSlice)]
    private struct Dimensions<T>
    {
        private T _first;
    }
}
