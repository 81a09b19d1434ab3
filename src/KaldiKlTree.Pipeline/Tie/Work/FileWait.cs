using System.Diagnostics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// Waits for what another machine has written. A client of a shared file system caches what it has looked up, the
/// absence of a file included: NFS does so for up to a minute by default.
/// </summary>
/// <param name="limit">How long a file may take to appear.</param>
/// <param name="context">The caller.</param>
internal sealed class FileWait(TimeSpan limit, RunContext context)
{
    public const int DefaultSeconds = 120;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100), MaxPause = TimeSpan.FromSeconds(3);

    /// <summary>A wait that is shorter than this is not worth a line in the log.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(2);

    public TimeSpan Limit => limit;

    /// <summary>Looks again and again, until the condition holds or the time is up.</summary>
    /// <param name="condition">It is tried at least twice before the wait fails.</param>
    /// <param name="what">What is waited for, for the log.</param>
    /// <param name="folders">The folders whose entries the condition looks at.</param>
    /// <returns>Whether the condition came to hold.</returns>
    public bool Until(Func<bool> condition, string what, params string[] folders)
    {
        var clock = Stopwatch.StartNew();
        bool isAnnounced = false;
        for (int tries = 1; !condition(); tries++)
        {
            if (tries > 1 && clock.Elapsed >= limit)
                return false;

            if (!isAnnounced && clock.Elapsed > QuietTime)
            {
                context.Info($"Waiting up to {limit.TotalSeconds:0} s for {what}.");
                isAnnounced = true;
            }

            Pause(TimeSpan.FromTicks(Math.Clamp(clock.Elapsed.Ticks / 4, FirstPause.Ticks, MaxPause.Ticks)));
            Array.ForEach(folders, Refresh);
        }

        return true;
    }

    /// <exception cref="OperationCanceledException">The caller has cancelled the run.</exception>
    public void Pause(TimeSpan time)
    {
        context.Cancellation.WaitHandle.WaitOne(time);
        context.Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>A change of our own in a folder makes an NFS client ask the server about it again.</summary>
    public static void Refresh(string folder)
    {
        string probe = Path.Combine(folder, $".probe-{Guid.NewGuid():N}");
        IoErrors.Ignore(() => File.Create(probe, bufferSize: 1, FileOptions.DeleteOnClose).Dispose());
    }
}
