using Spectre.Console;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>Draws progress bars and tables. Users' text is never taken for markup.</summary>
internal sealed class Terminal(TextWriter writer)
{
    private static readonly TimeSpan RefreshInterval = TimeSpan.FromMilliseconds(100);

    private readonly IAnsiConsole _console = AnsiConsole.Create(new AnsiConsoleSettings
    {
        Out = new TerminalOutput(writer),
        Ansi = AnsiSupport.Yes,
        Interactive = InteractionSupport.Yes,
        Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
    });

    private readonly Lock _drawing = new();
    private volatile bool _isDrawing;
    private volatile bool _stopped;

    public bool IsDrawing => _isDrawing;

    /// <summary>Draws a bar until its stage ends, then erases it. The bar of a stage within it is not drawn.</summary>
    public void Show(ProgressBar bar)
    {
        if (!_drawing.TryEnter())
            return;

        try
        {
            _isDrawing = true;
            _console.Progress()
                .AutoRefresh(false)
                .AutoClear(true)
                .Columns(new ProgressBarColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn())
                .Start(display => RefreshUntilDone(bar, display));
        }
        finally
        {
            _isDrawing = false;
            writer.Flush();
            _drawing.Exit();
        }
    }

    /// <summary>Erases the bar, if there is one, which gives the terminal its cursor back.</summary>
    public void Stop()
    {
        _stopped = true;
        _drawing.EnterScope().Dispose();
    }

    /// <summary>Writes a line above the bar.</summary>
    public void WriteLine(string line) => _console.WriteLine(line);

    public void WriteTable(IEnumerable<(string Name, string Value)> rows)
    {
        Table table = new Table().RoundedBorder().BorderColor(Color.Grey).HideHeaders().AddColumns("", "");
        foreach ((string name, string value) in rows)
            table.AddRow(new Text(name), new Text(value, new Style(decoration: Decoration.Bold)));
        _console.Write(table);
        writer.Flush();
    }

    private void RefreshUntilDone(ProgressBar bar, ProgressContext display)
    {
        ProgressTask task = display.AddTask(Markup.Escape(bar.Label), maxValue: bar.Total ?? double.MaxValue);
        task.IsIndeterminate = bar.Total is null;
        do
        {
            task.Value = bar.Done;
            task.Description = Markup.Escape($"{bar.Label}: {bar.Count}");
            display.Refresh();
            writer.Flush();
        }
        while (!_stopped && bar.IsRunningAfter(RefreshInterval));
    }

    /// <summary>
    /// Declares the writer to be a terminal. Spectre.Console would treat any writer but the console's own as a file.
    /// </summary>
    private sealed class TerminalOutput(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width => Console.WindowWidth is > 0 and var columns ? columns : 80;

        public int Height => Console.WindowHeight is > 0 and var lines ? lines : 24;

        public void SetEncoding(System.Text.Encoding encoding)
        {
        }
    }
}
