using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Bounds the loss of merging two diagonal Gaussians in single precision, for eight pairs at once. The distance of the
/// means rules out most pairs. For the others the loss itself is added up, until it is past the limit.
/// </summary>
/// <remarks>
/// In units of the variance floor, a dimension of variance v costs h(v) = log max(v, 1) + min(v, 1) for every two
/// frames, up to a constant. Points a and b with shares w of their N frames merge into the variance
/// v = wₐvₐ + w_b v_b + wₐw_b (μₐ − μ_b)², and lose N/2 · Σ [h(v) − wₐh(vₐ) − w_b h(v_b)]. No dimension's term
/// is negative. As h is concave, the sum is at least log(1 + wₐw_b d² / (wₐsₐ + w_b s_b)). There d is the distance of
/// the means in typical standard deviations, and a point's <em>spread</em> s is its largest variance in those units.
/// </remarks>
internal sealed class GaussianLossBounds : LossBounds
{
    private const int Width = 8, DimensionsInSlice = 4, SampledPoints = 256;

    /// <summary>Beyond these, single precision says too little, and a point counts as near to all others.</summary>
    private const double MaxMean = 1e6, MaxVariance = 1e15, MaxFrames = 1e15;

    /// <summary>Bounds the error in a dimension's term from our single precision and from Kaldi's.</summary>
    private const double ErrorOfTerm = 1e-4;

    /// <summary>Four times the relative error of rounding to single precision.</summary>
    private const float Epsilon = 1f / (1 << 22);

    private readonly int _dimension, _slicesInPoint;
    private readonly double _floor;

    /// <summary>For each eight points in turn, all their slices.</summary>
    private readonly Slice[] _slices;

    private readonly float[] _frames, _errors, _spreads;
    private readonly double[] _typicalVariances;
    private readonly BlockedPositions _means;

    public GaussianLossBounds(StatisticsLayout layout, IReadOnlyList<double[]?> points)
    {
        _dimension = layout.Dimension;
        _floor = (float)layout.VarianceFloor;
        _slicesInPoint = (_dimension + DimensionsInSlice - 1) / DimensionsInSlice;
        _frames = new float[BlocksFor(points.Count) * BlockSize];
        _errors = new float[_frames.Length];
        _slices = new Slice[_frames.Length / Width * _slicesInPoint];
        _spreads = new float[_frames.Length];
        _means = new BlockedPositions(_dimension, BlocksFor(points.Count));

        // Any positive values would give valid bounds; the geometric mean over some points gives tight ones.
        double[][] sample = [.. points.OfType<double[]>().Where(sums => sums[^1] > 0).Take(SampledPoints)];
        double LogVariance(double[] sums, int k) => Math.Log(Math.Clamp(VarianceOf(sums, k), 1, MaxVariance));
        double Typical(int k) => Math.Exp(sample.Select(sums => LogVariance(sums, k)).DefaultIfEmpty().Average());
        _typicalVariances = [.. Enumerable.Range(0, _dimension).Select(Typical)];
    }

    public override void Set(int point, ReadOnlySpan<double> sums)
    {
        double frames = sums[^1], error = 0, spread = 0;
        bool isInRange = frames is > 1 / MaxFrames and < MaxFrames;
        Span<Slice> slices = SlicesOf(point);
        int lane = point % Width;
        foreach (ref Slice slice in slices)
            Lane(ref slice.Cost, lane) = 0;
        for (int k = 0; k < _dimension; k++)
        {
            double mean = sums[k] / frames / Math.Sqrt(_floor), variance = VarianceOf(sums, k);
            isInRange &= Math.Abs(mean) < MaxMean && variance is > -1 and < MaxVariance;
            error += ErrorOfTerm + Epsilon * Math.Abs(mean);
            spread = Math.Max(spread, Math.Max(variance, 1) / _typicalVariances[k]);
            _means.Set(point, k, (float)(mean / Math.Sqrt(_typicalVariances[k])));

            ref Slice slice = ref slices[k / DimensionsInSlice];
            Lane(ref slice.Means[k % DimensionsInSlice], lane) = (float)mean;
            Lane(ref slice.Variances[k % DimensionsInSlice], lane) = (float)variance;
            Lane(ref slice.Cost, lane) += (float)(Math.Log(Math.Max(variance, 1)) + Math.Min(variance, 1));
        }

        _frames[point] = (float)frames;
        _spreads[point] = (float)spread;
        _errors[point] = isInRange && double.IsFinite(spread) ? (float)error : float.PositiveInfinity;
    }

    public override uint Near(int point, int block, uint others, double limit)
    {
        // The sum of the slices is rounded once for each of them.
        float doubledLimit = (float)(2 * Math.Max(limit, 0)) * (1 + Epsilon * (_slicesInPoint + 2));
        Span<Vector256<float>> distances = stackalloc Vector256<float>[BlockSize / Width];
        _means.SquaredDistances(point, block, distances);
        float ownFrames = _frames[point], ownSpread = _spreads[point], ownError = _errors[point];
        for (int i = 0; i < distances.Length; i++)
        {
            int shift = i * Width, first = block * BlockSize + shift;
            Vector256<float> one = Vector256<float>.One, frames = Vector256.Create(_frames, first);
            Vector256<float> perFrame = one / (frames + Vector256.Create(ownFrames));
            Vector256<float> ownShare = perFrame * ownFrames, share = perFrame * frames;
            Vector256<float> spread = ownShare * ownSpread + share * Vector256.Create(_spreads, first);
            Vector256<float> errors = Vector256.Create(_errors, first) + Vector256.Create(ownError);
            Vector256<float> allowed = perFrame * doubledLimit + errors;
            Vector256<float> bound = RoughLog.Of(one + ownShare * share * distances[i] / spread);
            others &= ~(Vector256.GreaterThan(bound, allowed).ExtractMostSignificantBits() << shift);
            if ((byte)(others >> shift) is not 0 and byte wanted)
                others &= ~(Far(point, first, wanted, ownShare, share, allowed) << shift);
        }

        return others;
    }

    /// <summary>A bit for each of eight points whose sum of terms with a point exceeds what is allowed.</summary>
    private uint Far(
        int point, int first, uint wanted, Vector256<float> ownShare, Vector256<float> share, Vector256<float> allowed)
    {
        Vector256<float> one = Vector256<float>.One, shares = ownShare * share;
        ReadOnlySpan<Slice> slices = SlicesOf(first);
        Span<Slice> ownSlices = SlicesOf(point);
        int lane = point % Width;
        Vector256<float> loss = default;
        uint far = 0;
        for (int i = 0; i < slices.Length && (wanted & ~far) != 0; i++)
        {
            ref readonly Slice slice = ref slices[i];
            ref Slice own = ref ownSlices[i];
            Vector256<float> product = one, sum = -(ownShare * Lane(ref own.Cost, lane) + share * slice.Cost);
            for (int k = 0; k < DimensionsInSlice; k++)
            {
                Vector256<float> distance = slice.Means[k] - Vector256.Create(Lane(ref own.Means[k], lane));
                Vector256<float> within = ownShare * Lane(ref own.Variances[k], lane) + share * slice.Variances[k];
                Vector256<float> variance = within + shares * distance * distance;
                product *= Vector256.MaxNative(variance, one);
                sum += Vector256.MinNative(variance, one);
            }

            loss += sum + RoughLog.Of(product);
            far = Vector256.GreaterThan(loss, allowed).ExtractMostSignificantBits();
        }

        return far;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref float Lane(ref Vector256<float> vector, int lane) =>
        ref MemoryMarshal.Cast<Vector256<float>, float>(new Span<Vector256<float>>(ref vector))[lane];

    private double VarianceOf(ReadOnlySpan<double> sums, int k)
    {
        double mean = sums[k] / sums[^1];
        return (sums[_dimension + k] / sums[^1] - mean * mean) / _floor;
    }

    private Span<Slice> SlicesOf(int point) => _slices.AsSpan(point / Width * _slicesInPoint, _slicesInPoint);

    /// <summary>
    /// Four dimensions of eight points, with the sum of h over them. A dimension past the last is all zeros, and so
    /// adds nothing.
    /// </summary>
    private struct Slice
    {
        public Dimensions Means, Variances;
        public Vector256<float> Cost;
    }

    [InlineArray(DimensionsInSlice)]
    private struct Dimensions
    {
        private Vector256<float> _first;
    }
}
