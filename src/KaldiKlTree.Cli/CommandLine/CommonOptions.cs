namespace KaldiKlTree.Cli.CommandLine;

/// <summary>The options of every command.</summary>
internal sealed class CommonOptions : IOptionSet
{
    private const int MaxThreads = 1024;

    public Option<string?> Config { get; } =
        Option.Text("--config", "FILE", "Read options from a file, one to a line; the command line overrides them.");

    public Option<int> Verbose { get; } =
        Option.Integer("--verbose", 0, "Say more: 1 adds details, and 2 adds stack traces to errors.");

    public Option<bool> PrintArgs { get; } =
        Option.Flag("--print-args", true, "Start the log with the command line; a terminal gets it only on request.");

    public Option<int?> Threads { get; } = Option.Integer(
        "--num-threads", "Threads for heavy work; by default, the cores that the process may use.", 1, MaxThreads);

    public Option<bool> AllowPipes { get; } =
        Option.Flag("--allow-pipes", true, "Run the commands in file names such as 'gunzip -c a.gz|'.");

    public Option<bool> Help { get; } = Option.Flag("--help", false, "Show this help.");

    public IEnumerable<Option> Options => [Config, Verbose, PrintArgs, Threads, AllowPipes, Help];
}
