namespace KaldiKlTree.Core;

/// <summary>
/// Adds the name of an input to error messages. Core does no I/O, so only its callers know that name.
/// </summary>
internal static class ErrorContext
{
    /// <summary>
    /// Runs a step, and puts <paramref name="place"/> before the message of a <see cref="KlTreeException"/>.
    /// </summary>
    public static T At<T>(string place, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (KlTreeException error)
        {
            throw new KlTreeException($"{place}: {error.Message}", error);
        }
    }

    public static void At(string place, Action step) => At(place, () =>
    {
        step();
        return true;
    });
}
