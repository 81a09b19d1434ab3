using System.Runtime.ExceptionServices;

namespace KaldiKlTree.Core;

/// <summary>Runs work on several threads, the caller's among them, and rethrows the first error unwrapped.</summary>
internal static class Workers
{
    /// <summary>
    /// <see cref="Parallel.For(int, int, ParallelOptions, Action{int})"/>, without its wrapping of errors.
    /// </summary>
    public static void For(int count, ParallelOptions options, Action<int> work)
    {
        try
        {
            Parallel.For(0, count, options, work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }

    /// <summary>Runs one loop on each of so many threads, and waits for all.</summary>
    /// <remarks>The loops may wait for each other, so each has a thread of its own and none is the pool's.</remarks>
    public static void Run(int threads, Action loop)
    {
        ExceptionDispatchInfo? failure = null;
        void Guarded()
        {
            try
            {
                loop();
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        Thread NewThread(int _) => new(Guarded) { IsBackground = true };
        Thread[] others = [.. Enumerable.Range(1, Math.Max(0, threads - 1)).Select(NewThread)];
        Array.ForEach(others, thread => thread.Start());
        Guarded();
        Array.ForEach(others, thread => thread.Join());
        failure?.Throw();
    }
}
