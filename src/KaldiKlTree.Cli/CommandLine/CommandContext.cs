using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>Gives a running command its arguments, its options, the log and the standard streams.</summary>
internal sealed class CommandContext(KaldiCall call, ParseResult parsed, CommonOptions common)
{
    public required Log Log { get; init; }

    /// <summary>What the libraries' jobs are given.</summary>
    public required RunContext Run { get; init; }

    /// <summary>How the libraries open files, pipes and standard streams.</summary>
    public IoOptions Io => Run.Io;

    /// <summary>Standard output, for text that has no output argument.</summary>
    public required TextWriter Output { get; init; }

    public CommonOptions Common => common;

    public int Threads => Run.Threads;

    public T Get<T>(Option<T> option) => ((KaldiOption<T>)option).ValueIn(parsed);

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    /// <summary>The name of an output. It fails now, not after the work, if binary would go to a terminal.</summary>
    public string GetOutput(Argument<string> output, Option<bool> binary)
    {
        if (Get(binary))
            Formats.IO.Output.RefuseTerminal(Get(output), Io);
        return Get(output);
    }

    /// <summary>Whether the command line, a config file or a variable sets the option.</summary>
    public bool IsGiven(Option option) => call.Values.ContainsKey(option);

    /// <summary>Whether the option has its value from an environment variable.</summary>
    public bool IsFromVariable(Option option) => call.FromVariables.Contains(option);

    /// <summary>Those of the options that were given, as <c>--name=value</c>, to pass on to another run.</summary>
    public IEnumerable<string> Spell(params IEnumerable<Option> options) =>
        options.Where(IsGiven).Select(option => $"{option.Name}={call.Values[option]}");

    /// <summary>Logs a warning. As a method group, it is the <c>warn</c> argument of the libraries.</summary>
    public void Warn(string message) => Run.Warn(message);
}
