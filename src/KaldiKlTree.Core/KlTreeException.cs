namespace KaldiKlTree.Core;

/// <summary>
/// Input that cannot be used. The message is written for the user: the place, what was found, what was expected, and
/// the cure. A caller's own mistake is an <see cref="ArgumentException"/> instead.
/// </summary>
public class KlTreeException : Exception
{
    /// <summary>Creates the error from its whole message.</summary>
    public KlTreeException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
