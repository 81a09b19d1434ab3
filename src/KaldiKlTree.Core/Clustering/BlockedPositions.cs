using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>Points in space, laid out so that one is measured against a whole block of others at once.</summary>
internal sealed class BlockedPositions(int dimension, int blocks)
{
    private const int BlockSize = LossBounds.BlockSize;

    /// <summary>For each block, and in it for each dimension, the coordinates of the block's points.</summary>
    private readonly float[] _blocked = new float[blocks * dimension * BlockSize];

    /// <summary>The same coordinates, point by point.</summary>
    private readonly float[] _plain = new float[blocks * dimension * BlockSize];

    public void Set(int point, int k, float coordinate)
    {
        _blocked[(point / BlockSize * dimension + k) * BlockSize + point % BlockSize] = coordinate;
        _plain[point * dimension + k] = coordinate;
    }

    /// <summary>The squared distances from a point to those of a block, as four vectors.</summary>
    public void SquaredDistances(int point, int block, Span<Vector256<float>> distances)
    {
        ReadOnlySpan<float> own = _plain.AsSpan(point * dimension, dimension);
        ReadOnlySpan<Quarters> others =
            MemoryMarshal.Cast<float, Quarters>(_blocked).Slice(block * dimension, own.Length);
        Vector256<float> a = default, b = default, c = default, d = default;
        for (int k = 0; k < own.Length; k++)
        {
            var coordinate = Vector256.Create(own[k]);
            a = AddSquare(a, others[k].A - coordinate);
            b = AddSquare(b, others[k].B - coordinate);
            c = AddSquare(c, others[k].C - coordinate);
            d = AddSquare(d, others[k].D - coordinate);
        }

        MemoryMarshal.Cast<Vector256<float>, Quarters>(distances)[0] = new Quarters(a, b, c, d);

        static Vector256<float> AddSquare(Vector256<float> sum, Vector256<float> x) =>
            Vector256.MultiplyAddEstimate(x, x, sum);
    }

    private readonly record struct Quarters(
        Vector256<float> A, Vector256<float> B, Vector256<float> C, Vector256<float> D);
}
