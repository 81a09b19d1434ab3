using System.Runtime.ExceptionServices;

namespace KaldiKlTree.Core;

/// <summary>
/// Threads that share thousands of short loops, one after another. Between two loops they spin, because a thread of the
/// pool goes to sleep, and takes a good part of a millisecond's loop to wake.
/// </summary>
internal sealed class Crew : IDisposable
{
    private readonly List<Thread> _helpers;
    private readonly CancellationToken _cancellation;
    private volatile Loop _current = new(0, _ => { });
    private volatile bool _isDismissed;

    /// <param name="options">The threads, the caller's among them, and cancellation.</param>
    public Crew(ParallelOptions options)
    {
        _cancellation = options.CancellationToken;
        _helpers = Workers.StartUpTo(options.MaxDegreeOfParallelism - 1, Help);
    }

    /// <summary>Does the work for 0 to count − 1, and rethrows its first error. Only one thread may call it.</summary>
    public void For(int count, Action<int> work)
    {
        _cancellation.ThrowIfCancellationRequested();
        var loop = new Loop(count, work);
        _current = loop;
        loop.TakeItems();
        for (var spinner = new SpinWait(); !loop.IsDone;)
            spinner.SpinOnce(sleep1Threshold: -1);
        loop.Failure?.Throw();
    }

    public void Dispose()
    {
        _isDismissed = true;
        _helpers.ForEach(helper => helper.Join());
    }

    private void Help()
    {
        while (!_isDismissed)
        {
            Loop loop = _current;
            loop.TakeItems();
            for (var spinner = new SpinWait(); loop == _current && !_isDismissed;)
                spinner.SpinOnce(sleep1Threshold: -1);
        }
    }

    private sealed class Loop(int count, Action<int> work)
    {
        private int _taken;
        private int _done;
        private ExceptionDispatchInfo? _failure;

        public bool IsDone => Volatile.Read(ref _done) == count;

        public ExceptionDispatchInfo? Failure => _failure;

        public void TakeItems()
        {
            for (int item; (item = Interlocked.Increment(ref _taken) - 1) < count; Interlocked.Increment(ref _done))
            {
                try
                {
                    work(item);
                }
                catch (Exception error)
                {
                    Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(error), null);
                }
            }
        }
    }
}
