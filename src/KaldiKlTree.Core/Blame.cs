namespace KaldiKlTree.Core;

/// <summary>Core knows no files, so its callers say which input a refusal is about.</summary>
internal static class Blame
{
    /// <summary>
    /// Runs a step, and puts <paramref name="place"/> before the message of a <see cref="KlTreeException"/>.
    /// </summary>
    public static T On<T>(string place, Func<T> step)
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

    public static void On(string place, Action step) => On(place, () =>
    {
        step();
        return true;
    });
}
