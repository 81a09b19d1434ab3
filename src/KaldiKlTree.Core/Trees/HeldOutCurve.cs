namespace KaldiKlTree.Core.Trees;

/// <summary>The held-out cost of a frame against the number of leaves, pooled over all folds.</summary>
/// <param name="Roots">The smallest size.</param>
/// <param name="Costs">The cost at <c>Roots + i</c> leaves, before any merging.</param>
internal sealed record HeldOutCurve(int Roots, double[] Costs)
{
    /// <summary>The number of leaves that the folds are grown to, which is more than any recipe uses.</summary>
    public const int MaxLeaves = 20_000;

    /// <summary>
    /// The curve is flat and noisy near its minimum, so a size is accepted if it misses the minimum by at most this
    /// fraction of the total drop in cost.
    /// </summary>
    private const double Tolerance = 0.0002;

    /// <summary>Merging and rounding may give up this fraction of the drop.</summary>
    private const double MergingTolerance = 0.02;

    /// <summary>The smallest size whose cost comes close to the minimum.</summary>
    public int BestSize => SmallestSizeWithin(Tolerance);

    /// <summary>The fewest leaves that merging and rounding may leave of a tree of the best size.</summary>
    public int FewestLeaves => SmallestSizeWithin(MergingTolerance);

    /// <summary>A fold that stopped growing keeps its last cost at larger sizes.</summary>
    /// <exception cref="KlTreeException">No held-out frame could be scored, or a cost is not finite.</exception>
    public static HeldOutCurve Of(IReadOnlyList<FoldGrowth> folds)
    {
        double frames = folds.Sum(fold => fold.RootFrames.Sum()), cost = folds.Sum(fold => fold.RootCosts.Sum());
        if (frames <= 0)
        {
            throw new KlTreeException(
                "there is too little data to cross-validate, since no two folds share a phone; "
                + $"give {Setting.MaxLeaves.Is("N")}");
        }

        int roots = folds[0].Growth.Roots;
        int splits = Math.Clamp(MaxLeaves - roots, 0, folds.Max(fold => fold.HeldOutGains.Length));
        double[] costs = new double[1 + splits];
        for (int i = 0; i < costs.Length; i++)
        {
            costs[i] = cost / frames;
            cost -= folds.Sum(fold => fold.HeldOutGains.ElementAtOrDefault(i));
        }

        if (!Array.TrueForAll(costs, double.IsFinite))
        {
            throw new KlTreeException(
                "the held-out cost is not finite, since a leaf has a variance of 0; " +
                $"accumulate with a positive {Setting.VarianceFloor.Name}, or give {Setting.MaxLeaves.Is("N")}");
        }

        return new HeldOutCurve(roots, costs);
    }

    private int SmallestSizeWithin(double tolerance)
    {
        double minCost = Costs.Min();
        double acceptable = minCost + tolerance * (Costs[0] - minCost);
        return Roots + Array.FindIndex(Costs, cost => cost <= acceptable);
    }
}
