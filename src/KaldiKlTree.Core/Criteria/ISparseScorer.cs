namespace KaldiKlTree.Core.Criteria;

/// <summary>How much there is of some contexts: their frames, and the sum of their weights.</summary>
/// <remarks>The mass is NaN if a weight is negative, which makes every bound that relies on it NaN too.</remarks>
internal readonly record struct Amount(double Frames, double Mass)
{
    public static Amount operator +(Amount a, Amount b) => new(a.Frames + b.Frames, a.Mass + b.Mass);

    public static Amount operator -(Amount a, Amount b) => new(a.Frames - b.Frames, a.Mass - b.Mass);
}

/// <summary>
/// Scores the ways to divide one node from the weights of only the classes that it has, and gives up early on those
/// that cannot win. Not thread-safe.
/// </summary>
/// <remarks>A row of weights has one for each of those classes, and then zeros up to a multiple of eight.</remarks>
internal interface ISparseScorer
{
    /// <summary>Sets the node whose splits will be scored next. Its classes ascend.</summary>
    void SetParent(ReadOnlySpan<int> classes, ReadOnlySpan<double> weights, Amount amount);

    /// <summary>No split with this much on its yes side gains more, but for rounding.</summary>
    double MaxGain(Amount yes);

    /// <summary>The score that an <see cref="ISplitScorer"/> gives. It may be null if the gain is too low.</summary>
    Score? Of(ReadOnlySpan<double> yes, Amount amount, double gainToBeat);
}
