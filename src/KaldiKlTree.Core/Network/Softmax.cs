using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>Turns a frame's logits into posteriors. It has buffers, so each thread needs its own.</summary>
/// <remarks>It always works in eight lanes, so the bits do not depend on the processor.</remarks>
internal sealed class Softmax(int classes)
{
    /// <summary>Smaller exponents are raised to this, which keeps gradients clear of subnormals.</summary>
    private const float MinExponent = -46;

    /// <summary>eˣ⁻ᵐ for each logit x and their maximum m, padded to whole vectors.</summary>
    private readonly float[] _weights = new float[Lanes.VectorsFor(classes) * Lanes.Count];

    private float _total;

    /// <summary>The largest of the logits that were last given.</summary>
    public float LargestLogit { get; private set; }

    /// <summary>A logit less this is a log-posterior. It is not finite if the logits have overflowed.</summary>
    public float LogNormalizer { get; private set; }

    public void Compute(ReadOnlySpan<float> logits)
    {
        Span<Vector256<float>> weights = MemoryMarshal.Cast<float, Vector256<float>>(_weights.AsSpan());
        weights[^1] = Vector256.Create(float.NegativeInfinity);
        logits.CopyTo(_weights);
        LargestLogit = TensorPrimitives.Max(logits);

        Vector256<float> largest = Vector256.Create(LargestLogit), sums = default;
        foreach (ref Vector256<float> weight in weights)
        {
            weight = Exp(weight - largest);
            sums += weight;
        }

        Vector128<float> four = sums.GetLower() + sums.GetUpper();
        _total = (four[0] + four[2]) + (four[1] + four[3]);
        LogNormalizer = (float)(LargestLogit + VectorMath.Log(_total));
    }

    /// <summary>Writes the posteriors of the last logits, times a factor.</summary>
    public void GetPosteriors(float factor, Span<float> posteriors) =>
        TensorPrimitives.Multiply(_weights.AsSpan(0, classes), factor / _total, posteriors);

    /// <summary>eˣ for x ≤ 0, as 2ⁿ · eʳ with |r| ≤ ½ log 2 and the Taylor series of eʳ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Exp(Vector256<float> x)
    {
        const float Log2E = 1.442695f, Ln2High = 0.693359375f, Ln2Low = -2.1219444e-4f;
        const int MantissaBits = 23;

        // Adding 1.5 · 2²³ rounds to an integer and leaves that integer in the low bits.
        const float RoundingBias = 12582912;

        x = Vector256.MaxNative(x, Vector256.Create(MinExponent));
        Vector256<float> biased = Horner(x, Vector256.Create(Log2E), RoundingBias);
        Vector256<float> n = biased - Vector256.Create(RoundingBias);
        Vector256<float> r = Vector256.MultiplyAddEstimate(n, Vector256.Create(-Ln2High), x);
        r = Vector256.MultiplyAddEstimate(n, Vector256.Create(-Ln2Low), r);

        Vector256<float> p = Horner(Vector256.Create(1f / 720), r, 1f / 120);
        p = Horner(Horner(Horner(p, r, 1f / 24), r, 1f / 6), r, 0.5f);
        p = Horner(Horner(p, r, 1), r, 1);
        return (p.AsInt32() + (biased.AsInt32() << MantissaBits)).AsSingle();
    }

    /// <summary>It is fused wherever the matrix product is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Horner(Vector256<float> sum, Vector256<float> x, float coefficient) =>
        Vector256.MultiplyAddEstimate(sum, x, Vector256.Create(coefficient));
}
