namespace KaldiKlTree.Pipeline;

/// <summary>Reports one activity from its start until it is disposed. Any thread may move it on.</summary>
internal sealed class ProgressScope : IDisposable
{
    private readonly Lock _lock = new();
    private readonly IProgress<ProgressUpdate>? _listener;
    private readonly CancellationToken _cancellation;
    private ProgressUpdate _state;

    public ProgressScope(ProgressUpdate start, IProgress<ProgressUpdate>? listener, CancellationToken cancellation)
    {
        _state = start;
        _listener = listener;
        _cancellation = cancellation;
        listener?.Report(start);
    }

    /// <summary>Counts a step. Between two steps is where a job notices that it is cancelled.</summary>
    public void Advance()
    {
        _cancellation.ThrowIfCancellationRequested();
        lock (_lock)
            Update(_state with { Done = _state.Done + 1 });
    }

    /// <summary>Sets the number of steps done.</summary>
    public void Report(long done)
    {
        lock (_lock)
            Update(_state with { Done = done });
    }

    public void Dispose()
    {
        lock (_lock)
            Update(_state with { HasEnded = true });
    }

    private void Update(ProgressUpdate state)
    {
        if (_state.HasEnded)
            return;
        _state = state;
        _listener?.Report(state);
    }
}
