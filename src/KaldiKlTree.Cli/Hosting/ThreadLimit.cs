using System.Globalization;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>A limit on the threads of this process and others together.</summary>
/// <param name="Name">How the user knows it, such as <c>'ulimit -u'</c>.</param>
/// <param name="Allowed">The limit.</param>
/// <param name="Running">The threads that count against it now.</param>
internal sealed record ThreadLimit(string Name, long Allowed, long Running)
{
    /// <summary>Room for the runtime's own threads and the commands of a few pipes, beside one worker.</summary>
    public const int MinSpare = 16;

    public long Spare => Allowed - Running;

    /// <summary>The limit with the least room, if one has less than is wanted.</summary>
    /// <param name="limits">Those of the process.</param>
    /// <param name="wanted">The threads that it would like to start.</param>
    /// <param name="root">The folder that holds <c>proc</c> and <c>sys</c>.</param>
    public static ThreadLimit? Tightest(ProcessLimits limits, int wanted, string root = "/") =>
        OfCgroups(root).Append(OfUser(limits, wanted, root))
            .Where(limit => limit?.Spare < wanted)
            .MinBy(limit => limit!.Spare);

    private static ThreadLimit? OfUser(ProcessLimits limits, int wanted, string root)
    {
        // Counting the user's threads takes a read for each process, so the total of all users is tried first. It
        // stands after the slash in "0.20 0.18 0.12 1/80 11206".
        string proc = Path.Combine(root, "proc");
        long? ofAllUsers = Lines(proc, "loadavg") is [var load] ? Number(load.Split(' ', '/')[4]) : null;
        if (limits.Threads is not long allowed || allowed - ofAllUsers >= wanted)
            return null;

        const long RootUser = 0;
        if (Field(Lines(proc, "self/status"), "Uid:") is not long user || user == RootUser)
            return null;

        long running = Directory.EnumerateDirectories(proc)
            .Where(folder => Number(Path.GetFileName(folder)) is not null)
            .Select(folder => Lines(folder, "status"))
            .Where(status => Field(status, "Uid:") == user)
            .Sum(status => Field(status, "Threads:") ?? 0);
        return new ThreadLimit("'ulimit -u'", allowed, running);
    }

    /// <summary>The limits of the process's cgroup and of those above it.</summary>
    private static IEnumerable<ThreadLimit?> OfCgroups(string root)
    {
        // A line is "0::/path" in version 2 of cgroups, and "5:pids:/path" in version 1.
        foreach (string line in Lines(root, "proc/self/cgroup"))
        {
            if (line.Split(':', 3) is not [_, ("" or "pids") and var controller, var path])
                continue;

            for (string? group = path; group is not null; group = Path.GetDirectoryName(group))
            {
                string folder = Path.Join(root, "sys/fs/cgroup", controller, group);
                if (NumberIn(folder, "pids.max") is long allowed && NumberIn(folder, "pids.current") is long running)
                    yield return new ThreadLimit("the cgroup's pids.max", allowed, running);
            }
        }
    }

    /// <summary>None if the file cannot be read, as when its process has just ended.</summary>
    private static string[] Lines(string folder, string name)
    {
        string file = Path.Combine(folder, name);
        string[] lines = [];
        if (File.Exists(file))
            IoErrors.Ignore(() => lines = File.ReadAllLines(file));
        return lines;
    }

    private static long? Field(string[] status, string name) =>
        Array.Find(status, line => line.StartsWith(name, StringComparison.Ordinal)) is { } entry
            ? Number(LineReader.Split(entry)[1])
            : null;

    private static long? NumberIn(string folder, string name) => Number(Lines(folder, name).FirstOrDefault());

    private static long? Number(string? text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : null;
}
