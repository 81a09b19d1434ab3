using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>
/// Standard error, for all threads. Lines start as Kaldi's do, since recipes search their logs for <c>WARNING</c> and
/// <c>ERROR</c>.
/// </summary>
internal sealed class Log(string source, TextWriter writer, bool isTerminal)
{
    private readonly Lock _lock = new();
    private readonly List<string> _warnings = [];
    private Terminal? _terminal;
    private bool _closed;

    /// <summary>The value of <c>--verbose</c>. Below 0, only warnings and errors are written.</summary>
    public int Verbosity { get; set; }

    /// <summary>The warnings so far, in order.</summary>
    public IReadOnlyList<string> Warnings
    {
        get
        {
            lock (_lock)
                return [.. _warnings];
        }
    }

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

    public void Warn(string message)
    {
        lock (_lock)
            _warnings.Add(message);
        WriteLine($"WARNING ({source}): {message}");
    }

    /// <summary>Writes the error that ends the run. Threads that have yet to stop are not heard after it.</summary>
    public void Fail(string message)
    {
        lock (_lock)
        {
            _terminal?.Stop();
            WriteLine($"ERROR ({source}): {message}");
            _closed = true;
        }
    }

    /// <summary>Shows how far a stage has come, until the result is disposed.</summary>
    /// <param name="label">What is being done, such as "Accumulating".</param>
    /// <param name="total">The number of steps, or null if it is not known.</param>
    public ProgressBar Progress(string label, long? total = null) =>
        isTerminal && Verbosity >= 0
            ? new ProgressBar(label, total, bar => IoErrors.Ignore(() => Terminal.Show(bar)))
            : new ProgressBar(label, total, bar => bar.WriteLines(Info));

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

    private void Emit(string line)
    {
        if (_terminal is { IsDrawing: true })
            _terminal.WriteLine(line);
        else
            writer.WriteLine(line);
        writer.Flush();
    }
}
