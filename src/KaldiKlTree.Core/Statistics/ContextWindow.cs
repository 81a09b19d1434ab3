namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// How many phones a context spans, and which of them is the central phone, to which the state belongs.
/// </summary>
/// <param name="Width">Phones in the window: 3 for triphones.</param>
/// <param name="CentralPosition">The position of the central phone in the window, from 0.</param>
public readonly record struct ContextWindow(int Width, int CentralPosition)
{
    /// <summary>One phone on either side.</summary>
    public static ContextWindow Triphone => new(3, 1);

    internal void ThrowIfInvalid()
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Width, Limits.ContextWidth);
        ArgumentOutOfRangeException.ThrowIfNegative(CentralPosition);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(CentralPosition, Width);
    }
}
