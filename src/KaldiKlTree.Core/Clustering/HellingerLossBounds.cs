using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Bounds the loss of merging two states of a KL criterion by one inner product: that of the square roots of their
/// centroids p and q. It needs no logarithm for a class, and passes over the classes that a point lacks.
/// </summary>
/// <remarks>
/// A KL divergence in either direction is at least ‖√p − √q‖². States of m and n frames therefore lose at least
/// mn/(m + n) · ‖√p − √q‖², and half of that under <c>symmetric-kl</c>.
/// </remarks>
internal sealed class HellingerLossBounds : LossBounds
{
    /// <summary>Smaller roots count as zero, which keeps their products clear of subnormals.</summary>
    private const double MinRoot = 1e-15;

    /// <summary>Bounds, for each frame, the rounding error of a loss and the effect of the roots left out.</summary>
    private const double ErrorOfFrame = 1e-8;

    /// <summary>Twice the relative error of rounding to single precision.</summary>
    private const double Epsilon = 1.0 / (1 << 23);

    /// <summary>A block holds roots in 16 bits, as whole numbers of this step, rounded up.</summary>
    private const double Step = 1.0 / 65_000;

    private readonly CriterionKind _kind;
    private readonly StatisticsLayout _layout;
    private readonly Point[] _points;
    private readonly double[] _centroid;
    private readonly List<Root> _found = [];

    /// <summary>For each block, and in it for each class, the roots of the block's points.</summary>
    private readonly ArraySegment<ushort>[] _blocks;

    public HellingerLossBounds(CriterionKind kind, StatisticsLayout layout, int points)
    {
        _kind = kind;
        _layout = layout;
        _points = new Point[points];
        _centroid = new double[layout.Dimension];
        _blocks = new ArraySegment<ushort>[BlocksFor(points)];
        foreach (ref ArraySegment<ushort> block in _blocks.AsSpan())
        {
            block = Rows.AllocateAligned<ushort>(layout.Dimension * BlockSize);
            block.AsSpan().Clear();
        }
    }

    public override void Set(int point, ReadOnlySpan<double> sums)
    {
        Span<ushort> column = _blocks[point / BlockSize].AsSpan(PlaceOf(point));
        foreach (Root old in _points[point].Roots ?? [])
            column[old.Class * BlockSize] = 0;

        double mass = 0;
        _found.Clear();
        bool hasCentroid = FindCentroid(sums);
        for (int k = 0; hasCentroid && k < _centroid.Length; k++)
        {
            if (_centroid[k] < MinRoot * MinRoot)
                continue;
            double root = Math.Sqrt(_centroid[k]), steps = Math.Ceiling(root / Step);
            hasCentroid = steps <= ushort.MaxValue;
            mass += _centroid[k];
            column[k * BlockSize] = (ushort)steps;
            _found.Add(new Root(k, (float)root));
        }

        _points[point] = new Point(sums[^1], hasCentroid ? mass : double.NaN, [.. _found]);
    }

    public override uint Near(int point, int block, uint others, double limit)
    {
        Point own = _points[point];
        Span<float> products = stackalloc float[BlockSize];
        Multiply(own.Roots, _blocks[block], products);

        double scale = Step * (1 + Epsilon * (own.Roots.Length + 4));
        uint near = others;
        for (uint rest = others; rest != 0; rest &= rest - 1)
        {
            int bit = BitOperations.TrailingZeroCount(rest);
            if (IsFar(own, _points[block * BlockSize + bit], products[bit] * scale, limit))
                near ^= 1u << bit;
        }

        return near;
    }

    /// <summary>The inner product of some roots with those of each point of a block, in steps.</summary>
    private static void Multiply(ReadOnlySpan<Root> roots, ReadOnlySpan<ushort> block, Span<float> products)
    {
        // A lane holds the roots of two points: the even one's in its low half, and the odd one's in its high half.
        ReadOnlySpan<Halves> classes = MemoryMarshal.Cast<ushort, Halves>(block);
        Vector256<float> firstEven = default, firstOdd = default, secondEven = default, secondOdd = default;
        var low = Vector256.Create((int)ushort.MaxValue);
        foreach (Root root in roots)
        {
            (Vector256<int> first, Vector256<int> second) = classes[root.Class];
            var value = Vector256.Create(root.Value);
            firstEven += value * Vector256.ConvertToSingle(first & low);
            firstOdd += value * Vector256.ConvertToSingle(first >>> 16);
            secondEven += value * Vector256.ConvertToSingle(second & low);
            secondOdd += value * Vector256.ConvertToSingle(second >>> 16);
        }

        Span<Vector256<float>> quarters = MemoryMarshal.Cast<float, Vector256<float>>(products);
        quarters[0] = firstEven;
        quarters[1] = firstOdd;
        quarters[2] = secondEven;
        quarters[3] = secondOdd;
    }

    /// <summary>Where a point's roots stand in its block, so that <see cref="Multiply"/> restores the order.</summary>
    private static int PlaceOf(int point) => (point & 16) | ((point & 7) << 1) | ((point & 8) >> 3);

    /// <summary>Fills <see cref="_centroid"/>, unless the sums are such that the bounds do not hold.</summary>
    private bool FindCentroid(ReadOnlySpan<double> sums)
    {
        double frames = sums[^1];
        ReadOnlySpan<double> weights = sums.Slice(_layout.SecondOffset, _layout.Dimension);
        double negative = 0;
        if (_kind != CriterionKind.Kl)
        {
            foreach (double weight in weights)
                negative -= double.MinNative(weight, 0);
        }

        // A subtraction of sums can leave weights that are negative by a rounding error, but no more.
        if (!(frames > 0 && negative < 1e-3 * ErrorOfFrame * frames))
            return false;
        Centroids.Of(_kind, sums[.._layout.Dimension], weights, frames, _centroid);
        return true;
    }

    /// <summary>A point whose mass is NaN is far from none.</summary>
    private bool IsFar(in Point p, in Point q, double product, double limit)
    {
        double m = p.Frames, n = q.Frames, frames = m + n;
        limit += ErrorOfFrame * frames;
        double share = _kind == CriterionKind.SymmetricKl ? 0.5 : 1;
        if (share * m * n * (p.Mass + q.Mass - 2 * product) > limit * frames)
            return true;
        if (_kind != CriterionKind.ReverseKl)
            return false;

        // This bound is exact for states without a class in common. A class of weights a and b lowers that loss by
        // (a + b) H(a / (a + b)), which is at most 2 log 2 · √(ab).
        double lossIfDisjoint = m * p.Mass * Math.Log(frames / m) + n * q.Mass * Math.Log(frames / n);
        return lossIfDisjoint - 2 * Math.Log(2) * Math.Sqrt(m * n) * product > limit;
    }

    /// <summary>The square root of a centroid's value for one class.</summary>
    private readonly record struct Root(int Class, float Value);

    /// <summary>A state's frames, the sum of its centroid, and the roots that are not zero.</summary>
    private readonly record struct Point(double Frames, double Mass, Root[] Roots);

    /// <summary>One class of a block, which fills a cache line.</summary>
    private readonly record struct Halves(Vector256<int> First, Vector256<int> Second);
}
