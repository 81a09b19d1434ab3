using System.Collections.Concurrent;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace KaldiKlTree.Pipeline;

/// <summary>What a job has of its caller: where messages and progress go, and what it may use.</summary>
internal sealed class RunContext
{
    private readonly ConcurrentQueue<string> _warnings = [];
    private Action<string>? _warningsGoTo;

    /// <param name="io">How to open files. Its warnings are replaced by this context's.</param>
    public RunContext(IoOptions? io = null) => Io = (io ?? IoOptions.Default) with { Warn = Warn };

    public IoOptions Io { get; private set; }

    public ILogger Logger { get; init; } = NullLogger.Instance;

    /// <summary>Called on any thread, and often.</summary>
    public IProgress<ProgressUpdate>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>No result depends on the number of threads.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Rewrites each <see cref="Setting"/> in a warning as the caller's users know it.</summary>
    public Func<string, string> RespellSettings { get; init; } = message => message;

    /// <summary>
    /// Called when a large table is no longer needed, and another may follow. A collection stops every thread of the
    /// process, so it is for the owner of the process to ask for one.
    /// </summary>
    public Action ReclaimMemory { get; init; } = () => { };

    /// <summary>The warnings so far, in order, for a report.</summary>
    public IReadOnlyList<string> Warnings => [.. _warnings.Select(RespellSettings)];

    public ParallelOptions Parallel => new() { MaxDegreeOfParallelism = Threads, CancellationToken = Cancellation };

    public void Debug(string message) => Log(LogLevel.Debug, message);

    public void Info(string message) => Log(LogLevel.Information, message);

    public void Warn(string message)
    {
        if (_warningsGoTo is not null)
        {
            _warningsGoTo(message);
            return;
        }

        _warnings.Enqueue(message);
        Log(LogLevel.Warning, message);
    }

    /// <summary>The same context, but for where its own warnings and those of its readers go.</summary>
    public RunContext WithWarnings(Action<string> own, Action<string> ofFiles)
    {
        var copy = (RunContext)MemberwiseClone();
        copy._warningsGoTo = own;
        copy.Io = Io with { Warn = ofFiles };
        return copy;
    }

    /// <summary>Starts an activity, which ends when the result is disposed.</summary>
    /// <param name="activity">What is being done, such as "Accumulating".</param>
    /// <param name="total">The number of steps, or null if it is not known.</param>
    public ProgressScope StartProgress(string activity, long? total = null) =>
        new(new ProgressUpdate(activity, Done: 0, total), Progress, Cancellation);

    // Messages hold users' text, so they must not be read as templates.
    private void Log(LogLevel level, string message) =>
        Logger.Log(level, eventId: default, message, exception: null, static (text, _) => text);
}
