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
        double logNorm = KlCriterion.LogSumExp(logSums, 1 / frames);
        for (int k = 0; k < y.Length; k++)
            y[k] = Math.Max(Math.Exp(logSums[k] / frames - logNorm), MinValue);
    }
}
