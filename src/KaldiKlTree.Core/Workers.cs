using System.Runtime.ExceptionServices;

namespace KaldiKlTree.Core;

/// <summary>Runs work on several threads, the caller's among them, and rethrows the first error unwrapped.</summary>
internal static class Workers
{
    /// <summary>Hands out the indices one at a time, in order, so that uneven work still ends together.</summary>
    public static void For(int count, ParallelOptions options, Action<int> work)
    {
        int next = -1;
        Run(Math.Min(count, options.MaxDegreeOfParallelism), () =>
        {
            try
            {
                for (int index; (index = Interlocked.Increment(ref next)) < count;)
                {
                    options.CancellationToken.ThrowIfCancellationRequested();
                    work(index);
                }
            }
            finally
            {
                Interlocked.Exchange(ref next, count);
            }
        });
    }

    /// <summary>Runs one loop on each of so many threads, and waits for all.</summary>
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
