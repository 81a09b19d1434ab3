using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>
/// Ends a launcher and all that it started. <see cref="Process.Kill(bool)"/> would give <c>slurm.pl</c> no chance to
/// cancel its jobs, and a signal to the launcher alone would leave those of <c>run.pl</c> running.
/// </summary>
internal static partial class ProcessTree
{
    private const int Sigkill = 9, Sigterm = 15;

    /// <summary>
    /// Sends SIGTERM to a process and its descendants, and SIGKILL to those still running after the grace period.
    /// </summary>
    public static void End(int root, TimeSpan gracePeriod)
    {
        ILookup<int?, int> childrenOf = AllProcesses().ToLookup(ParentOf);
        List<int> processes = [root];
        for (int i = 0; i < processes.Count; i++)
            processes.AddRange(childrenOf[processes[i]]);
        processes.ForEach(id => _ = Kill(id, Sigterm));

        for (var clock = Stopwatch.StartNew(); processes.Count > 0 && clock.Elapsed < gracePeriod; Thread.Sleep(20))
            processes.RemoveAll(id => !IsRunning(id));
        processes.ForEach(id => _ = Kill(id, Sigkill));
    }

    /// <summary>Whether a process of this machine exists and has not ended. It works on Linux only.</summary>
    public static bool IsRunning(int id) => ParentOf(id) is not null;

    private static IEnumerable<int> AllProcesses() =>
        (OperatingSystem.IsLinux() ? Directory.EnumerateDirectories("/proc") : [])
        .Select(folder => int.TryParse(Path.GetFileName(folder), out int id) ? id : 0)
        .Where(id => id > 0);

    /// <summary>Reads <c>id (name) state parent …</c>. Null for a process that has ended.</summary>
    private static int? ParentOf(int id)
    {
        string status = "";
        IoErrors.Ignore(() => status = File.ReadAllText($"/proc/{id}/stat"));
        return status[(status.LastIndexOf(')') + 1)..].Split(' ') is [_, not "Z", string parent, ..]
            ? int.Parse(parent, CultureInfo.InvariantCulture)
            : null;
    }

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int Kill(int process, int signal);
}
