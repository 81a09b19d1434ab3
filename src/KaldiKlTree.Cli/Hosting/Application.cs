using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>One run of the program, from the words of its command line to an exit status.</summary>
internal sealed class Application
{
    private const int StackTraceVerbosity = 2;

    private readonly CommandTree _tree;
    private readonly StandardStreams _streams;
    private readonly string[] _words;
    private readonly Command _command;
    private readonly string[] _wordsAfterCommand;
    private readonly Log _log;

    public Application(CommandTree tree, StandardStreams streams, string[] words)
    {
        _tree = tree;
        _streams = streams;
        _words = words is ["help", .. var topic] ? [.. topic, "--help"] : words;
        _command = tree.Find(_words, out int wordsUsed);
        _wordsAfterCommand = _words[wordsUsed..];
        _log = new Log(CommandTree.PathOf(_command), streams.Error, streams.ErrorIsTerminal);
    }

    private IoOptions Io => new() { StandardInput = _streams.Input, StandardOutput = _streams.Output };

    public int Run()
    {
        try
        {
            return _command is ToolCommand tool ? Run(tool) : RunWithoutCommand();
        }
        catch (Exception error)
        {
            return Report(error);
        }
    }

    /// <summary>Tells the user of the error that ends the run, and returns the exit status.</summary>
    public int Report(Exception error)
    {
        (string message, int status) = Failure.Of(error);

        // A reader such as `head` has all that it wants, so there is nothing to report.
        if (status == Failure.OutputClosed)
            _log.Close();
        else
            _log.Fail(_log.Verbosity >= StackTraceVerbosity ? $"{message}\n{error}" : message);
        return status;
    }

    /// <summary>Tells the user, from another thread, why the run ends. Nothing is logged after that.</summary>
    public void Interrupt(string reason) => _log.Fail(reason);

    private int Run(ToolCommand command)
    {
        var call = new KaldiCall(_tree, command, _wordsAfterCommand);
        if (call.AsksForHelp)
            return Print(output => new Help(_tree, output).Write(command));

        ParseResult parsed = call.Parse();
        CommonOptions common = _tree.Common;
        _log.Verbosity = parsed.GetValue(common.Verbose);
        bool byDefault = command.PrintsArgs && !_streams.ErrorIsTerminal;
        bool printsArgs = call.Values.ContainsKey(common.PrintArgs) ? parsed.GetValue(common.PrintArgs) : byDefault;
        if (printsArgs)
            _log.WriteLine(ShellWords.Join([_tree.Name, .. _words]));

        var limits = ResourceLimits.OfProcess();
        limits.LimitHeap();
        int threads = limits.Threads(parsed.GetValue(common.Threads), Environment.ProcessorCount);
        _log.Detail($"threads: {threads}; heap: {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20} MB", level: 2);

        return Print(output => command.Run(new CommandContext(call, parsed, common)
        {
            Log = _log,
            Run = new RunContext(Io with { AllowPipes = parsed.GetValue(common.AllowPipes) })
            {
                Logger = _log,
                Progress = _log,
                Threads = threads,
                RespellSettings = SettingOptions.Respell,
                ReclaimMemory = GC.Collect,
            },
            Output = output,
        }));
    }

    private int RunWithoutCommand()
    {
        switch (_wordsAfterCommand)
        {
            case ["--version"]:
                return Print(output => output.WriteLine(BuildInfo.Describe()));
            case ["--help" or "-h", ..]:
                return Print(output => new Help(_tree, output).Write(_command));
            case [var word, ..] when word.StartsWith('-'):
                throw new UsageException(
                    $"expected a command, found {ByteText.Printable(word)}; options go after the command");
            case [var word, ..]:
                throw new UsageException(
                    $"unknown command '{ByteText.Printable(word)}'; "
                    + Spelling.Hint(word, _command.Subcommands, _command));
            default:
                new Help(_tree, _streams.Error).Write(_command);
                _streams.Error.Flush();
                return Failure.UsageError;
        }
    }

    /// <summary>
    /// Runs an action that writes to standard output, and returns exit status 0. A failed write throws.
    /// </summary>
    private int Print(Action<TextWriter> write)
    {
        ByteTextWriter.WriteFile("-", Io, write);
        return 0;
    }
}
