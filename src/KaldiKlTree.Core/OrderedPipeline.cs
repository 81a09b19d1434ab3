using System.Runtime.ExceptionServices;

namespace KaldiKlTree.Core;

/// <summary>
/// Takes a stream of items through three stages: <em>read</em>, one item at a time; <em>work</em>, on all threads;
/// and <em>finish</em>, one at a time in the order read. A thread carries its item from stage to stage, so the data
/// stays in its cache. The outcome, and the error if there is one, are those of a plain loop.
/// </summary>
/// <typeparam name="T">The buffers of one item. Only a few are created, and they are reused.</typeparam>
internal sealed class OrderedPipeline<T>
{
    private readonly Lock _reading = new();
    private readonly object _state = new();
    private readonly Queue<Slot> _inFlight = [];
    private readonly Stack<Slot> _idle = [];
    private bool _inputEnded;
    private bool _finishing;
    private ExceptionDispatchInfo? _failure;

    public required Func<T> Create { get; init; }

    /// <summary>Fills an item, or returns false at the end of the input.</summary>
    public required Func<T, bool> Read { get; init; }

    public Action<T> Work { get; init; } = _ => { };

    public required Action<T> Finish { get; init; }

    public void Run(int threads)
    {
        Workers.Run(threads, () =>
        {
            while (ReadNext(maxInFlight: 2 * threads) is { } slot)
            {
                slot.RunStage(Work);
                FinishInOrder(slot);
            }
        });
        _failure?.Throw();
    }

    private Slot? ReadNext(int maxInFlight)
    {
        lock (_reading)
        {
            Slot? slot;
            lock (_state)
            {
                while (_inFlight.Count >= maxInFlight && _failure is null)
                    Monitor.Wait(_state);
                if (_inputEnded || _failure is not null)
                    return null;
                slot = _idle.TryPop(out Slot? idle) ? idle : new Slot(Create());
                slot.IsProcessed = false;
                _inFlight.Enqueue(slot);
            }

            _inputEnded = !slot.Fill(Read);
            return slot;
        }
    }

    /// <summary>
    /// Finishes the items that are ready, oldest first. A thread never waits for its turn: if an earlier item is not
    /// finished yet, the thread that finishes that one also finishes this one.
    /// </summary>
    private void FinishInOrder(Slot processed)
    {
        Slot? next;
        lock (_state)
        {
            processed.IsProcessed = true;
            next = _finishing ? null : ClaimOldest();
        }

        while (next is not null)
        {
            next.RunStage(Finish);
            lock (_state)
            {
                _failure = next.Failure;
                _idle.Push(_inFlight.Dequeue());
                Monitor.Pulse(_state);
                next = ClaimOldest();
            }
        }
    }

    private Slot? ClaimOldest()
    {
        Slot? oldest = _failure is null && _inFlight.TryPeek(out Slot? first) && first.IsProcessed ? first : null;
        _finishing = oldest is not null;
        return oldest;
    }

    /// <summary>
    /// An item, with any exception that it caused. The exception is thrown only after all earlier items are finished.
    /// </summary>
    private sealed class Slot(T item)
    {
        private bool _isValid;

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
