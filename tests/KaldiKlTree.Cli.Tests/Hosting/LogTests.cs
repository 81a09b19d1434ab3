using System.Collections.Concurrent;
using System.Text;
using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Pipeline;

namespace KaldiKlTree.Cli.Tests.Hosting;

public sealed class LogTests
{
    [Test]
    public void A_log_file_gets_plain_lines()
    {
        using var text = new StringWriter();
        var log = new Log("kltree x", text, isTerminal: false) { Verbosity = 1 };
        log.Detail("one");
        log.Detail("two", level: 2);
        using (ProgressScope bar = new RunContext { Progress = log }.StartProgress("Working", 10))
            bar.Advance();
        log.Warn("careful");
        log.Summary(("Leaves", "8"));
        log.Fail("stop");
        log.Info("late");

        Assert.That(text.ToString().Split('\n'), Is.EqualTo(
        [
            "VLOG[1] (kltree x): one", "WARNING (kltree x): careful", "LOG (kltree x): Leaves: 8",
            "ERROR (kltree x): stop", "",
        ]));
    }

    [Test]
    public void A_terminal_gets_a_bar_and_a_table_with_names_as_they_are()
    {
        using var text = new Screen();
        var log = new Log("kltree x", text, isTerminal: true);
        using (ProgressScope bar = new RunContext { Progress = log }.StartProgress("Reading [a]", 2000))
        {
            bar.Report(1500);
            Assert.That(() => text.ToString(), Does.Contain("Reading [a]: 1,500 of 2,000").After(60_000, 20));
            log.Warn("[red]");
        }

        log.Summary(("Phone", "[bold]"));
        Assert.That(text.ToString(), Does.Contain("WARNING (kltree x): [red]").And.Contain("│").And.Contain("[bold]"));
        Assert.That(text.ToString().Split("\e[?25l")[^1], Does.Contain("\e[?25h"), "The cursor is shown again.");
    }

    /// <summary>Shows what has been flushed, to a thread other than the writer's.</summary>
    private sealed class Screen : TextWriter
    {
        private readonly ConcurrentQueue<char> _chars = new();
        private volatile string _shown = "";

        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => _chars.Enqueue(value);

        public override void Flush() => _shown = new string([.. _chars]);

        public override string ToString() => _shown;
    }
}
