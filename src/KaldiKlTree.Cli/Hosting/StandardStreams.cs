using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>The standard streams of a run. Null stands for the process's own.</summary>
internal sealed record StandardStreams(Stream? Input, Stream? Output, TextWriter Error, bool ErrorIsTerminal)
{
    public static StandardStreams OfProcess() => new(
        Input: null,
        Output: null,
        TextWriter.Synchronized(new ByteTextWriter(Console.OpenStandardError())),
        !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") is not (null or "" or "dumb"));
}
