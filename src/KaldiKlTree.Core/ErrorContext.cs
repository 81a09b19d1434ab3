namespace KaldiKlTree.Core;

/// <summary>Core knows no files, so its callers say which input a refusal is about.</summary>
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
