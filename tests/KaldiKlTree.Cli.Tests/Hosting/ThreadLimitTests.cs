using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tests.Hosting;

/// <summary>On invented copies of <c>/proc</c> and <c>/sys</c>.</summary>
internal sealed class ThreadLimitTests
{
    [TestCase(1000, 16, 40L)]
    [TestCase(1000, 10, null)]
    [TestCase(0, 16, null)]
    public void The_threads_of_the_users_own_processes_count_unless_it_is_root(int user, int wanted, long? running)
    {
        using var root = new TempFolder();
        Write(root, "proc/loadavg", "0.20 0.18 0.12 1/940 11206");
        Write(root, "proc/self/status", Status(user, threads: 3));
        Write(root, "proc/7/status", Status(user, threads: 3));
        Write(root, "proc/8/status", Status(user, threads: 37));
        Write(root, "proc/9/status", Status(1001, threads: 900));

        var limit = ThreadLimit.Tightest(new ProcessLimits(["Max processes 50 50 processes"]), wanted, root.Root);
        Assert.That(limit, Is.EqualTo(running is long count ? new ThreadLimit("'ulimit -u'", 50, count) : null));
    }

    [TestCase("0::/job/step", "sys/fs/cgroup")]
    [TestCase("4:memory:/other\n5:pids:/job/step", "sys/fs/cgroup/pids")]
    public void A_cgroup_above_the_processes_own_may_be_the_tightest(string membership, string mount)
    {
        using var root = new TempFolder();
        Write(root, "proc/self/cgroup", membership);
        foreach ((string group, string max, int current) in new[] { ("job", "30", 25), ("job/step", "max", 4) })
        {
            Write(root, $"{mount}/{group}/pids.max", max);
            Write(root, $"{mount}/{group}/pids.current", $"{current}");
        }

        Assert.That(
            ThreadLimit.Tightest(new ProcessLimits([]), wanted: 16, root.Root),
            Is.EqualTo(new ThreadLimit("the cgroup's pids.max", 30, 25)));
    }

    private static string Status(int user, int threads) => $"Name:\tx\nUid:\t{user}\t5\t5\t5\nThreads:\t{threads}";

    private static void Write(TempFolder root, string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(root[path])!);
        File.WriteAllText(root[path], $"{text}\n");
    }
}
