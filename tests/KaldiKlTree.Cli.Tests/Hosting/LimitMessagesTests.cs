using System.ComponentModel;
using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tests.Hosting;

internal sealed class LimitMessagesTests
{
    private static readonly MemoryLimit Limit = new("'ulimit -v'", 1000 << 20);

    // 1,200 MB and a quarter more are 1,500 MB of heap, which is three quarters of 2,000 MB.
    [TestCase(1200, "about 2,000 MB, for statistics of 1,200 MB")]
    [TestCase(3000, "about 5,000 MB, for statistics of 3,000 MB")]
    [TestCase(100, "try 2,000 MB")]
    public void A_table_that_cannot_fit_gives_the_memory_to_ask_for(long megabytes, string advice) => Assert.That(
        LimitMessages.OutOfMemory(new TableTooLargeException(megabytes << 20), Limit, Limit.HeapBytes),
        Does.StartWith("out of memory, with 750 MB to use of the 1,000 MB that 'ulimit -v' allows")
            .And.Contain($"({advice})"));

    [Test]
    public void A_limit_that_was_not_reached_is_not_blamed() => Assert.That(
        LimitMessages.OutOfMemory(new InsufficientMemoryException(), Limit, heapBytes: 300 << 20),
        Does.StartWith("out of memory, with 300 MB to use").And.Not.Contain("ulimit"));

    [Test]
    public void The_limit_on_open_files_is_named_only_if_it_was_met()
    {
        const int TooManyOpenFiles = 24, NoSuchFile = 2;
        var limits = new ProcessLimits(["Max open files 1024 4096 files"]);
        string? For(int errno) =>
            LimitMessages.TooFewFiles(new KlTreeException("a", new Win32Exception(errno)), limits);

        Assert.That(For(TooManyOpenFiles), Is.EqualTo("'ulimit -n' allows 1024 open files; raise it to at least 2048"));
        Assert.That(For(NoSuchFile), Is.Null);
    }
}
