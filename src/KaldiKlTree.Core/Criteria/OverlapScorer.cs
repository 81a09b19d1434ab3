using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// gain = √(N₁N₂) / (λ₁ᵀ O λ₂), where λ is a child's largest mixture weights, scaled to sum to 1, and O holds the
/// overlaps of the codebook's Gaussians (Duchateau, Demuynck and Van Compernolle 1997).
/// </summary>
/// <remarks>
/// No term of λ₁ᵀOλ₂ is negative, so any part of that sum bounds the gain. Most splits are ruled out by the diagonal,
/// which needs no overlap, or else by the terms of the heaviest Gaussians, which are added first.
/// </remarks>
internal sealed class OverlapScorer(GaussianOverlaps overlaps, StatisticsLayout layout) : ISplitScorer, ISparseScorer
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

    private readonly Mixture _yes = new(overlaps, WeightsKept(layout)), _no = new(overlaps, WeightsKept(layout));
    private readonly int[] _allGaussians = [.. Enumerable.Range(0, overlaps.Count)];

    // The sparse parent.
    private readonly int[] _gaussians = new int[overlaps.Count];
    private readonly double[] _weights = new double[overlaps.Count], _noWeights = new double[overlaps.Count];
    private int _count;
    private double _frames;

    public static int WeightsKept(StatisticsLayout layout) =>
        layout.Top > 0 ? Math.Min(layout.Top, layout.Dimension) : layout.Dimension;

    public void SetParent(ReadOnlySpan<double> parent)
    {
    }

    public Score Of(ReadOnlySpan<double> yes, ReadOnlySpan<double> no)
    {
        _yes.Set(_allGaussians, yes[layout.SecondOffset..], yes[^1]);
        _no.Set(_allGaussians, no[layout.SecondOffset..], no[^1]);
        return ScoreMixtures(Math.Sqrt(yes[^1] * no[^1]), gainToBeat: 0).GetValueOrDefault();
    }

    public void SetParent(ReadOnlySpan<int> classes, ReadOnlySpan<double> weights, Amount amount)
    {
        _count = classes.Length;
        _frames = amount.Frames;
        classes.CopyTo(_gaussians);
        weights[.._count].CopyTo(_weights);
    }

    public double MaxGain(Amount yes) => Math.Sqrt(yes.Frames * (_frames - yes.Frames)) / MinOverlap;

    public Score? Of(ReadOnlySpan<double> yes, Amount amount, double gainToBeat)
    {
        double noFrames = _frames - amount.Frames;
        Rows.Subtract(_weights, yes, _noWeights.AsSpan(0, _count));
        _yes.Set(_gaussians.AsSpan(0, _count), yes, amount.Frames);
        _no.Set(_gaussians.AsSpan(0, _count), _noWeights, noFrames);
        return ScoreMixtures(Math.Sqrt(amount.Frames * noFrames), gainToBeat);
    }

    private Score? ScoreMixtures(double size, double gainToBeat)
    {
        double mass = _yes.Mass * _no.Mass;
        double limit = gainToBeat > 0 ? size * mass / gainToBeat : double.PositiveInfinity;
        if (_yes.Dot(_no) > limit)
            return null;
        double product = Product(limit);
        if (product > limit)
            return null;

        double gain = mass > 0 ? size / Math.Max(product / mass, MinOverlap) : 0;
        return new Score(gain, gain);
    }

    /// <summary>λ₁ᵀOλ₂ before scaling, or a part of it that exceeds a limit.</summary>
    private double Product(double limit)
    {
        _yes.SortHeaviestFirst();
        _no.SortHeaviestFirst();
        ReadOnlySpan<int> gaussians = _yes.Gaussians;
        ReadOnlySpan<double> weights = _yes.Weights;

        // A square of terms doubles its side until it holds them all.
        double sum = 0;
        int longer = Math.Max(gaussians.Length, _no.Gaussians.Length);
        for (int done = 0, side = Lanes.Count; done < longer; done = side, side *= 2)
        {
            for (int i = 0; i < Math.Min(side, gaussians.Length); i++)
            {
                sum += weights[i] * _no.OverlapWith(gaussians[i], i < done ? done : 0, side);
                if (sum > limit)
                    return sum;
            }
        }

        return sum;
    }
}
