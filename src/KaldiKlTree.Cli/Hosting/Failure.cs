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
        OperationCanceledException => new("stopped before the work was done", Failed),
        var cause => new(Explain(cause, ResourceLimits.OfProcess()), Failed),
    };

    /// <summary>
    /// A lack of threads or descriptors shows in many ways: as a lack of memory, a failed command, or an assembly that
    /// will not load. So any error is followed by the limit that is too small, if one is.
    /// </summary>
    private static string Explain(Exception error, ResourceLimits limits)
    {
        bool isKnown = error is KlTreeException or IOException or UnauthorizedAccessException;
        string? tooFew = LimitMessages.TooFewThreads(limits.Process)
            ?? LimitMessages.TooFewFiles(error, limits.Process);
        if (tooFew is not null)
            return $"{(isKnown ? error.Message : "the system refused a thread, a file or memory")}; {tooFew}";
        if (error.GetBaseException() is OutOfMemoryException innermost)
        {
            long heapBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
            return LimitMessages.OutOfMemory(innermost, limits.Memory, heapBytes);
        }

        return isKnown
            ? error.Message
            : $"a fault in kltree itself ({error.GetType().Name}: {error.Message}); "
                + "--verbose=2 shows where, for a report";
    }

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
