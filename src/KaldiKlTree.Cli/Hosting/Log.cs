using System.Collections.Concurrent;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>
/// Standard error, for all threads. Lines start as Kaldi's do, since recipes search their logs for <c>WARNING</c> and
/// <c>ERROR</c>.
/// </summary>
internal sealed class Log(string source, TextWriter writer, bool isTerminal) : ILogger, IProgress<ProgressUpdate>
{
    private readonly Lock _lock = new();
    private readonly ConcurrentDictionary<string, ProgressBar> _bars = [];
    private Terminal? _terminal;
    private bool _closed;

    /// <summary>The value of <c>--verbose</c>. Below 0, only warnings and errors are written.</summary>
    public int Verbosity { get; set; }

    /// <summary>Made on first use, so that a run that draws nothing never loads Spectre.Console.</summary>
    private Terminal Terminal => LazyInitializer.EnsureInitialized(ref _terminal, () => new Terminal(writer));

    public void Info(string message)
    {
        if (Verbosity >= 0)
            WriteLine(isTerminal ? message : $"LOG ({source}): {message}");
    }

    /// <summary>Writes a message if <c>--verbose</c> is at least <paramref name="level"/>.</summary>
    public void Detail(string message, int level = 1)
    {
        if (Verbosity >= level)
            WriteLine($"VLOG[{level}] ({source}): {message}");
    }

    public void Warn(string message) => WriteLine($"WARNING ({source}): {SettingOptions.Respell(message)}");

    /// <summary>
    /// Writes the error that ends the run. Later messages from threads that are still running are dropped.
    /// </summary>
    public void Fail(string message)
    {
        lock (_lock)
        {
            _terminal?.Stop();
            WriteLine($"ERROR ({source}): {SettingOptions.Respell(message)}");
            _closed = true;
        }
    }

    /// <summary>Ends the log as <see cref="Fail"/> does, but without a message.</summary>
    public void Close()
    {
        lock (_lock)
        {
            _terminal?.Stop();
            _closed = true;
        }
    }

    /// <summary>Shows each activity from its first update to its last.</summary>
    public void Report(ProgressUpdate value)
    {
        if (!value.HasEnded)
            _bars.GetOrAdd(value.Activity, _ => StartBar(value.Activity, value.Total)).Report(value.Done);
        else if (_bars.TryRemove(value.Activity, out ProgressBar? bar))
            bar.Dispose();
    }

    /// <summary>Closes a run with its figures: a table on a terminal, and a line for each row elsewhere.</summary>
    public void Summary(params IEnumerable<(string Name, string Value)> rows)
    {
        if (isTerminal && Verbosity >= 0)
        {
            IoErrors.Ignore(() => Terminal.WriteTable(rows));
            return;
        }

        foreach ((string name, string value) in rows)
            Info($"{name}: {value}");
    }

    /// <summary>Writes a line as it is.</summary>
    public void WriteLine(string line)
    {
        lock (_lock)
        {
            // A log that cannot be written is no reason to lose the work.
            if (!_closed)
                IoErrors.Ignore(() => Emit(line));
        }
    }

    bool ILogger.IsEnabled(LogLevel logLevel) => logLevel switch
    {
        LogLevel.Trace or LogLevel.Debug => Verbosity >= 1,
        LogLevel.Information => Verbosity >= 0,
        _ => logLevel != LogLevel.None,
    };

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? error, Func<TState, Exception?, string> format)
    {
        string message = SettingOptions.Respell(format(state, error));
        if (logLevel <= LogLevel.Debug)
            Detail(message);
        else if (logLevel == LogLevel.Information)
            Info(message);
        else
            Warn(message);
    }

    private ProgressBar StartBar(string label, long? total) =>
        isTerminal && Verbosity >= 0
            ? new ProgressBar(label, total, bar => IoErrors.Ignore(() => Terminal.Show(bar)))
            : new ProgressBar(label, total, bar => bar.WriteLines(Info));

    private void Emit(string line)
    {
        if (_terminal is { IsDrawing: true })
            _terminal.WriteLine(line);
        else
            writer.WriteLine(line);
        writer.Flush();
    }
}
