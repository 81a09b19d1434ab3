namespace KaldiKlTree.Formats.IO;

/// <summary>The temporary files and child processes that must not outlive an interrupted run.</summary>
internal static class Cleanup
{
    private static readonly Lock Gate = new();
    private static readonly HashSet<Registration> Pending = [];
    private static bool s_aborted;

    /// <summary>
    /// Registers <paramref name="undo"/> to be run by <see cref="AbortAll"/>. Disposing of the result unregisters it.
    /// </summary>
    public static IDisposable Register(Action undo) => Uninterrupted(() =>
    {
        var registration = new Registration(undo);
        Pending.Add(registration);
        return registration;
    });

    /// <summary>Runs a short step wholly before <see cref="AbortAll"/>, or not at all.</summary>
    /// <exception cref="OperationCanceledException">The run has been aborted.</exception>
    public static T Uninterrupted<T>(Func<T> step)
    {
        lock (Gate)
            return s_aborted ? throw new OperationCanceledException() : step();
    }

    /// <summary>
    /// For a signal handler, just before the process exits: ends all child processes and deletes all unfinished
    /// outputs. Nothing can be started or committed afterwards.
    /// </summary>
    public static void AbortAll()
    {
        lock (Gate)
        {
            s_aborted = true;
            foreach (Registration registration in Pending.ToArray())
                registration.Undo();
            Pending.Clear();
        }
    }

    private sealed class Registration(Action undo) : IDisposable
    {
        public void Undo() => undo();

        public void Dispose()
        {
            lock (Gate)
                Pending.Remove(this);
        }
    }
}
