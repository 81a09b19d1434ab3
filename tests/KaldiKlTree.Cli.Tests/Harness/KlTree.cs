using System.Diagnostics;
using KaldiKlTree.Cli.CommandLine;
using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Cli.Hosting;

namespace KaldiKlTree.Cli.Tests;

/// <summary>Runs <c>kltree</c> for a test.</summary>
internal static class KlTree
{
    /// <summary>The program that tests start: the one beside them, unless KLTREE_EXECUTABLE names another.</summary>
    public static string Executable { get; } =
        Environment.GetEnvironmentVariable("KLTREE_EXECUTABLE") ?? Path.Combine(AppContext.BaseDirectory, "kltree");

    /// <summary>Runs a command in this process, which is quick. Paths must be absolute.</summary>
    public static RunResult Run(params string[] words) => Run(AllCommands.Create(), [], words);

    /// <summary>Runs a command in this process, with bytes on its standard input.</summary>
    public static RunResult RunWithInput(byte[] input, params string[] words) =>
        Run(AllCommands.Create(), input, words);

    public static RunResult Run(CommandTree commands, byte[] input, string[] words)
    {
        using var inputStream = new MemoryStream(input);
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var application = new Application(commands, new(inputStream, output, error, false), words);
        int status = application.Run();
        return new RunResult(status, output.ToArray(), error.ToString());
    }

    /// <summary>Starts the program as a process of its own, for a test that sends it signals.</summary>
    public static TestProcess Start(params string[] words) => new(new ProcessStartInfo(Executable, words));

    /// <summary>Runs a script with <c>sh -c</c> in a folder, with <c>kltree</c> on the path and LC_ALL=C.</summary>
    public static RunResult Shell(string script, string folder, params (string Name, string? Value)[] environment) =>
        Shell(script, folder, limit: null, environment);

    /// <summary>The same with a longer limit on its time.</summary>
    public static RunResult Shell(
        string script, string folder, TimeSpan? limit, params (string Name, string? Value)[] environment)
    {
        var start = new ProcessStartInfo("/bin/sh", ["-c", script]) { WorkingDirectory = folder };
        start.Environment["PATH"] = $"{Path.GetDirectoryName(Executable)}:{start.Environment["PATH"]}";
        start.Environment["LC_ALL"] = "C";
        foreach ((string name, string? value) in environment)
            start.Environment[name] = value;
        using var process = new TestProcess(start, limit);
        return process.Wait();
    }
}
