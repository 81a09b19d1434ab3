using KaldiKlTree.Core;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>A wrong call, such as options that contradict each other. The program exits with status 2.</summary>
internal sealed class UsageException(string message) : KlTreeException(message);
