namespace KaldiKlTree.Core.Criteria;

/// <summary>A <see cref="Score"/> whose gain is off by at most the error, besides the usual rounding.</summary>
internal readonly record struct Estimate(double Gain, double Magnitude, double Error)
{
    /// <summary>It rules nothing out.</summary>
    public static Estimate Unknown => new(0, 0, double.PositiveInfinity);
}

/// <summary>
/// Estimates gains cheaply, so that only the few splits that could be the best need an <see cref="ISplitScorer"/>. No
/// result depends on an estimate, so its bits may differ from one processor to another. Not thread-safe.
/// </summary>
internal interface ISplitScreen
{
    /// <summary>Sets the sums of the node whose splits will be estimated next.</summary>
    void SetParent(ReadOnlySpan<double> parent);

    /// <summary>The no side is what the yes side leaves of the parent.</summary>
    Estimate Of(ReadOnlySpan<double> parent, ReadOnlySpan<double> yes);
}

/// <summary>Lets every split through.</summary>
internal readonly struct NoScreen : ISplitScreen
{
    public void SetParent(ReadOnlySpan<double> parent)
    {
    }

    public Estimate Of(ReadOnlySpan<double> parent, ReadOnlySpan<double> yes) => Estimate.Unknown;
}
