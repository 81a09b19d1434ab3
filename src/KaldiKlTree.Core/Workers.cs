using System.Runtime.ExceptionServices;

namespace KaldiKlTree.Core;

/// <summary>Runs work on several threads, the caller's among them, and rethrows the first error unwrapped.</summary>
/// <remarks>
/// If the system refuses a thread, those that there are do the work. The runtime's pool would end the process instead,
/// so it is not used.
/// </remarks>
internal static class Workers
{
    /// <summary>Does the work for 0 to count − 1. After an error or a cancellation, no further item is begun.</summary>
    public static void For(int count, ParallelOptions options, Action<int> work)
    {
        long taken = 0;
        ExceptionDispatchInfo? failure = null;
        void TakeItems()
        {
            while (Volatile.Read(ref failure) is null && Interlocked.Increment(ref taken) - 1 is long i && i < count)
            {
                options.CancellationToken.ThrowIfCancellationRequested();
                work((int)i);
            }
        }

        // Each thread starts the next only while items are left, so a short loop does not pay for many threads.
        void Share(int threads)
        {
            bool needsHelp = threads > 1 && Volatile.Read(ref taken) < count - 1;
            Thread? next = needsHelp ? TryStart(() => Share(threads - 1)) : null;
            KeepFirstError(TakeItems, ref failure);
            next?.Join();
        }

        options.CancellationToken.ThrowIfCancellationRequested();
        int maxThreads = options.MaxDegreeOfParallelism;
        Share(Math.Min(count, maxThreads > 0 ? maxThreads : Environment.ProcessorCount));
        failure?.Throw();
    }

    /// <summary>Runs one loop on each of up to so many threads, and waits for all.</summary>
    /// <remarks>A loop may wait for work that another has begun, but must be able to do all the work alone.</remarks>
    public static void Run(int threads, Action loop)
    {
        ExceptionDispatchInfo? failure = null;
        void Guarded() => KeepFirstError(loop, ref failure);

        List<Thread> others = StartUpTo(threads - 1, Guarded);
        Guarded();
        others.ForEach(thread => thread.Join());
        failure?.Throw();
    }

    /// <summary>Starts so many background threads, or as many as the system allows.</summary>
    public static List<Thread> StartUpTo(int count, ThreadStart run)
    {
        var threads = new List<Thread>(Math.Max(0, count));
        while (threads.Count < count && TryStart(run) is { } thread)
            threads.Add(thread);
        return threads;
    }

    /// <summary>Starts a background thread, or returns null if the system refuses.</summary>
    public static Thread? TryStart(ThreadStart run)
    {
        try
        {
            var thread = new Thread(run) { IsBackground = true };
            thread.Start();
            return thread;
        }
        catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
        {
            // The runtime reports a limit on the number of threads as a lack of memory too.
            return null;
        }
    }

    private static void KeepFirstError(Action action, ref ExceptionDispatchInfo? failure)
    {
        try
        {
            action();
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
        }
    }
}
