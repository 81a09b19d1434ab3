using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// The distribution y that is closest to N > 0 frames of posteriors z, given L = Σ log z and P = Σ z. Every value of y
/// is positive.
/// </summary>
internal static class Centroids
{
    private const double MinValue = 1e-300;

    /// <summary>The centroid under one of the three KL criteria.</summary>
    public static void Of(
        CriterionKind kind, ReadOnlySpan<double> logSums, ReadOnlySpan<double> mass, double frames, Span<double> y)
    {
        switch (kind)
        {
            case CriterionKind.Kl:
                Kl(logSums, frames, y);
                break;
            case CriterionKind.ReverseKl:
                for (int k = 0; k < y.Length; k++)
                    y[k] = Math.Max(mass[k] / frames, MinValue);
                break;
            case CriterionKind.SymmetricKl:
                SymmetricKlCriterion.Minimize(logSums, mass, frames, y);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(kind), kind, "Only the KL criteria have such a centroid.");
        }
    }

    /// <summary>softmax(L/N).</summary>
    public static void Kl(ReadOnlySpan<double> logSums, double frames, Span<double> y)
    {
        var logNorm = Vector512.Create(KlCriterion.LogSumExp(logSums, 1 / frames));
        var values = new PaddedVectors(logSums[..y.Length], double.NegativeInfinity);
        Span<Vector512<double>> whole = Lanes.Writable(y);
        for (int i = 0; i < values.Count; i++)
        {
            Vector512<double> centroid =
                Vector512.MaxNative(VectorMath.Exp((values[i] / frames) - logNorm), Vector512.Create(MinValue));
            if (i < whole.Length)
                whole[i] = centroid;
            else
                PaddedVectors.Store(centroid, y, i);
        }
    }
}
