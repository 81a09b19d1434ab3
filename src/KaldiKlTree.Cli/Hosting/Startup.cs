using System.Runtime.CompilerServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>Deals with the limits under which the program could not even report an error.</summary>
internal static class Startup
{
    /// <summary>The stack of each thread. The project file and <c>resource_limits.c</c> set the same.</summary>
    public const int StackBytes = 2 << 20;

    /// <summary>With fewer, a build that is not native may be unable to load the code that writes messages.</summary>
    private const int MinFilesToLoadCode = 128;

    /// <summary>Returns the exit status of the program.</summary>
    public static int Run(Func<int> program)
    {
        var limits = ProcessLimits.Read();
        if (RuntimeFeature.IsDynamicCodeSupported && limits.OpenFiles < MinFilesToLoadCode)
        {
            Crashes.WriteError(LimitMessages.RaiseOpenFiles(limits.OpenFiles));
            return Failure.Failed;
        }

        return limits.StackBytes < StackBytes ? RunOnNewThread(program) : program();
    }

    /// <summary>Only the first thread is held to <c>ulimit -s</c>.</summary>
    private static int RunOnNewThread(Func<int> program)
    {
        int status = 0;
        if (Workers.TryStart(() => status = program()) is not { } thread)
            return program();
        thread.Join();
        return status;
    }
}
