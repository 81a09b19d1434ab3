namespace KaldiKlTree.Core;

/// <summary>
/// Items that pass through several lanes. Each lane takes all items in order, independently of the other lanes. The
/// queue has no threads: those of the caller <see cref="Help"/> between other work. A lane stays with the thread that
/// first helped with it, so that its data stays in one core's cache.
/// </summary>
/// <typeparam name="T">The buffers of one item, which are reused.</typeparam>
/// <param name="lanes">What each lane does with an item.</param>
internal sealed class LaneQueue<T>(IEnumerable<Action<T>> lanes)
    where T : class, new()
{
    private const int Capacity = 8;

    private readonly Lane[] _lanes = [.. lanes.Select(work => new Lane(work))];
    private readonly T?[] _items = new T[Capacity];
    private long _added;

    /// <summary>Fills an item and queues it. Only one thread at a time may call this or <see cref="Drain"/>.</summary>
    public void Add(Action<T> fill)
    {
        CatchUp(_added + 1 - Capacity);
        fill(_items[_added % Capacity] ??= new T());
        Volatile.Write(ref _added, _added + 1);
    }

    /// <summary>Returns once every item has passed through every lane.</summary>
    public void Drain() => CatchUp(_added);

    /// <summary>Passes the waiting items through this thread's lane, if it has one or a lane is free.</summary>
    public void Help()
    {
        int thread = Environment.CurrentManagedThreadId;
        foreach (Lane lane in _lanes)
        {
            if (lane.IsOrBecomesOf(thread))
            {
                lane.TryRun(_items, Volatile.Read(ref _added));
                return;
            }
        }
    }

    private void CatchUp(long count)
    {
        foreach (Lane lane in _lanes)
        {
            for (var spinner = default(SpinWait); lane.Done < count; spinner.SpinOnce(-1))
                lane.TryRun(_items, count);
        }
    }

    private sealed class Lane(Action<T> work)
    {
        private readonly Lock _running = new();
        private int _thread;
        private long _done;

        public long Done => Volatile.Read(ref _done);

        public bool IsOrBecomesOf(int thread) =>
            _thread == thread || (_thread == 0 && Interlocked.CompareExchange(ref _thread, thread, 0) == 0);

        /// <summary>Works until so many items are done, unless another thread is in this lane.</summary>
        public void TryRun(T?[] items, long count)
        {
            if (!_running.TryEnter())
                return;

            try
            {
                for (; _done < count; Volatile.Write(ref _done, _done + 1))
                    work(items[_done % Capacity]!);
            }
            finally
            {
                _running.Exit();
            }
        }
    }
}
