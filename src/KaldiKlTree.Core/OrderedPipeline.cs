using System.Runtime.ExceptionServices;

namespace KaldiKlTree.Core;

/// <summary>
/// Takes a stream of items through three stages: <em>read</em>, one item at a time; <em>work</em>, on all threads;
/// and <em>finish</em>, one at a time in the order read. The outcome, and the error if there is one, are those of a
/// plain loop.
/// </summary>
/// <remarks>
/// Moving an item's data to another core can cost as much as the work on it. So each thread has buffers of its own, and
/// finishes its own items. It finishes those of others only when it would otherwise have to wait.
/// </remarks>
/// <typeparam name="T">The buffers of one item. Only a few are created, and they are reused.</typeparam>
internal sealed class OrderedPipeline<T>
{
    private const int SlotsOfThread = 2, MaxSpins = 60;

    /// <summary>A read that takes longer than this is probably waiting for a pipe.</summary>
    private static readonly TimeSpan SlowRead = TimeSpan.FromMilliseconds(1);

    private readonly Lock _reading = new();
    private readonly object _state = new();
    private readonly Queue<Slot> _inFlight = [];
    private bool _inputEnded;
    private bool _finishing;
    private ExceptionDispatchInfo? _failure;

    public required Func<T> Create { get; init; }

    /// <summary>Runs on any thread between its items, where no other thread has to wait for it.</summary>
    public Action BeforeRead { get; init; } = () => { };

    /// <summary>Fills an item, or returns false at the end of the input.</summary>
    public required Func<T, bool> Read { get; init; }

    public Action<T> Work { get; init; } = _ => { };

    public required Action<T> Finish { get; init; }

    public void Run(int threads)
    {
        Workers.Run(threads, () =>
        {
            var own = new Supply();
            while (TakeSlot(own) is { } slot && TryRead(slot))
            {
                slot.RunStage(Work);
                lock (_state)
                    slot.IsProcessed = true;
                FinishReady(only: own);
            }

            FinishReady(only: null);
        });
        _failure?.Throw();
    }

    /// <summary>An idle slot of this thread, or null after a failure.</summary>
    private Slot? TakeSlot(Supply own)
    {
        while (true)
        {
            // A turn comes sooner, as a rule, than a sleeping thread would wake.
            for (var spinner = default(SpinWait); own.IsExhausted && spinner.Count < MaxSpins; spinner.SpinOnce(-1))
                FinishReady(only: null, until: own);

            lock (_state)
            {
                while (own.IsExhausted && _failure is null && ReadyOldest(only: null) is null)
                    Monitor.Wait(_state);
                if (_failure is not null)
                    return null;
                if (!own.IsExhausted)
                    return own.Take(Create);
            }
        }
    }

    /// <summary>Fills a slot and gives it its place in the order. False once the input has ended.</summary>
    private bool TryRead(Slot slot)
    {
        BeforeRead();
        if (!_reading.TryEnter(SlowRead))
        {
            FinishReady(only: null);
            _reading.Enter();
        }

        try
        {
            lock (_state)
            {
                if (_inputEnded || _failure is not null)
                    return false;
                slot.IsProcessed = false;
                _inFlight.Enqueue(slot);
            }

            _inputEnded = !slot.Fill(Read);
            return true;
        }
        finally
        {
            _reading.Exit();
        }
    }

    /// <summary>Finishes the oldest items for as long as they are ready, unless another thread is at it.</summary>
    /// <param name="only">If given, it stops at an item of another thread.</param>
    /// <param name="until">If given, it stops as soon as that has an idle slot.</param>
    private void FinishReady(Supply? only, Supply? until = null)
    {
        while (true)
        {
            Slot? next;
            lock (_state)
            {
                next = until is { IsExhausted: false } ? null : ReadyOldest(only);
                if (next is null)
                    return;
                _finishing = true;
            }

            next.RunStage(Finish);
            lock (_state)
            {
                _finishing = false;
                _failure = next.Failure;
                next.Owner.Return(_inFlight.Dequeue());
                Monitor.PulseAll(_state);
            }
        }
    }

    private Slot? ReadyOldest(Supply? only) =>
        !_finishing && _failure is null && _inFlight.TryPeek(out Slot? oldest) && oldest.IsProcessed
        && (only is null || oldest.Owner == only)
            ? oldest
            : null;

    /// <summary>The slots of one thread, which are made as they are needed.</summary>
    private sealed class Supply
    {
        private readonly Stack<Slot> _idle = [];
        private int _inUse;

        public bool IsExhausted => Volatile.Read(ref _inUse) == SlotsOfThread;

        public Slot Take(Func<T> create)
        {
            _inUse++;
            return _idle.TryPop(out Slot? slot) ? slot : new Slot(create(), this);
        }

        public void Return(Slot slot)
        {
            _inUse--;
            _idle.Push(slot);
        }
    }

    /// <summary>
    /// An item, with any exception that it caused. The exception is thrown only after all earlier items are finished.
    /// </summary>
    private sealed class Slot(T item, Supply owner)
    {
        private bool _isValid;

        public Supply Owner => owner;

        public bool IsProcessed { get; set; }

        public ExceptionDispatchInfo? Failure { get; private set; }

        public bool Fill(Func<T, bool> read)
        {
            try
            {
                return _isValid = read(item);
            }
            catch (Exception error)
            {
                Failure = ExceptionDispatchInfo.Capture(error);
                return _isValid = false;
            }
        }

        public void RunStage(Action<T> stage)
        {
            try
            {
                if (_isValid)
                    stage(item);
            }
            catch (Exception error)
            {
                Failure = ExceptionDispatchInfo.Capture(error);
                _isValid = false;
            }
        }
    }
}
