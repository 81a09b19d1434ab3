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

    private readonly CriterionKind _kind;
    private readonly StatisticsLayout _layout;
    private readonly Point[] _points;
    private readonly double[] _centroid;
    private readonly List<Root> _found = [];

    /// <summary>For each block, and in it for each class, the roots of the block's points.</summary>
    private readonly ArraySegment<float>[] _blocks;

    public HellingerLossBounds(CriterionKind kind, StatisticsLayout layout, int points)
    {
        _kind = kind;
        _layout = layout;
        _points = new Point[points];
        _centroid = new double[layout.Dimension];
        _blocks = new ArraySegment<float>[BlocksFor(points)];
        foreach (ref ArraySegment<float> block in _blocks.AsSpan())
        {
            block = Rows.AllocateAligned<float>(layout.Dimension * BlockSize);
            block.AsSpan().Clear();
        }
    }

    public override void Set(int point, ReadOnlySpan<double> sums)
    {
        Span<float> column = _blocks[point / BlockSize].AsSpan(point % BlockSize);
        foreach (Root old in _points[point].Roots ?? [])
            column[old.Class * BlockSize] = 0;

        double mass = 0;
        _found.Clear();
        bool hasCentroid = FindCentroid(sums);
        for (int k = 0; hasCentroid && k < _centroid.Length; k++)
        {
            if (_centroid[k] < MinRoot * MinRoot)
                continue;
            mass += _centroid[k];
            column[k * BlockSize] = (float)Math.Sqrt(_centroid[k]);
            _found.Add(new Root(k, column[k * BlockSize]));
        }

        _points[point] = new Point(sums[^1], hasCentroid ? mass : double.NaN, [.. _found]);
    }

    public override uint Near(int point, int block, uint others, double limit)
    {
        Point own = _points[point];
        Span<float> products = stackalloc float[BlockSize];
        Multiply(own.Roots, _blocks[block], products);

        double roundedUp = 1 + Epsilon * (own.Roots.Length + 4);
        uint near = others;
        for (uint rest = others; rest != 0; rest &= rest - 1)
        {
            int bit = BitOperations.TrailingZeroCount(rest);
            if (IsFar(own, _points[block * BlockSize + bit], products[bit] * roundedUp, limit))
                near ^= 1u << bit;
        }

        return near;
    }

    private static void Multiply(ReadOnlySpan<Root> roots, ReadOnlySpan<float> block, Span<float> products)
    {
        ReadOnlySpan<Quarters> classes = MemoryMarshal.Cast<float, Quarters>(block);
        Vector256<float> a = default, b = default, c = default, d = default;
        foreach (Root root in roots)
        {
            ref readonly Quarters others = ref classes[root.Class];
            var value = Vector256.Create(root.Value);
            a += value * others.A;
            b += value * others.B;
            c += value * others.C;
            d += value * others.D;
        }

        MemoryMarshal.Cast<float, Quarters>(products)[0] = new Quarters(a, b, c, d);
    }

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

    /// <summary>A value for each point of a block.</summary>
    private readonly record struct Quarters(
        Vector256<float> A, Vector256<float> B, Vector256<float> C, Vector256<float> D);
}
