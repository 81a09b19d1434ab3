using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>What the user is told of an exception, and the exit status that goes with it.</summary>
internal sealed record Failure(string Message, int ExitStatus)
{
    public const int Failed = 1;
    public const int UsageError = 2;

    /// <summary>What a shell shows for a process that SIGPIPE ended.</summary>
    public const int OutputClosed = 128 + 13;

    public static Failure Of(Exception error) => Cause(error) switch
    {
        var cause when IsClosedOutput(cause) => new(cause.Message, OutputClosed),
        UsageException usage => new(usage.Message, UsageError),
        (KlTreeException or IOException or UnauthorizedAccessException) and var known => new(known.Message, Failed),
        OperationCanceledException => new("stopped before the work was done", Failed),
        OutOfMemoryException => new(
            $"out of memory, with {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20:N0} MB to use; "
            + "give the job more memory, or divide it with 'kltree tie --shards=N'",
            Failed),
        var bug => new(
            $"a fault in kltree itself ({bug.GetType().Name}: {bug.Message}); --verbose=2 shows where, for a report",
            Failed),
    };

    /// <summary>Callers may have wrapped the error, to add the place at which they were.</summary>
    private static bool IsClosedOutput(Exception? error) =>
        error is OutputClosedException || (error is not null && IsClosedOutput(error.InnerException));

    /// <summary>
    /// Unwraps the errors of several threads to the first that is not a cancellation, which the real error may have
    /// caused.
    /// </summary>
    private static Exception Cause(Exception error)
    {
        if (error is not AggregateException several)
            return error;
        Exception[] errors = [.. several.Flatten().InnerExceptions];
        return errors.FirstOrDefault(inner => inner is not OperationCanceledException) ?? errors[0];
    }
}
