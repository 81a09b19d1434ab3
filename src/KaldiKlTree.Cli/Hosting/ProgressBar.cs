using KaldiKlTree.Core;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>
/// The progress of a stage. Workers only update a counter; a separate thread displays it, and only after a short delay,
/// so that quick stages show nothing.
/// </summary>
internal sealed class ProgressBar : IDisposable
{
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LogInterval = TimeSpan.FromSeconds(15);

    private readonly ManualResetEventSlim _ended = new(initialState: false, spinCount: 0);
    private readonly Thread? _display;
    private long _done;

    public ProgressBar(string label, long? total, Action<ProgressBar> show)
    {
        Label = label;
        Total = total;
        _display = Workers.TryStart(() =>
        {
            if (IsRunningAfter(Delay))
                show(this);
        });
    }

    public string Label { get; }

    public long? Total { get; }

    public long Done => Interlocked.Read(ref _done);

    public string Count => Total is { } total ? $"{Done:N0} of {total:N0}" : $"{Done:N0}";

    /// <summary>Sets the number of steps done.</summary>
    public void Report(long value) => Interlocked.Exchange(ref _done, value);

    /// <summary>Waits, and tells whether the stage is still running.</summary>
    public bool IsRunningAfter(TimeSpan time) => !_ended.Wait(time);

    /// <summary>The display for a log file: a line now and then, until the stage ends.</summary>
    public void WriteLines(Action<string> write)
    {
        while (IsRunningAfter(LogInterval))
            write($"{Label}: {Count}");
    }

    public void Dispose()
    {
        _ended.Set();
        _display?.Join();
    }
}
