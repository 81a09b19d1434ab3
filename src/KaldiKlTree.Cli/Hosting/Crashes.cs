using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>
/// Ends the run in good order after an error that no command can catch, as when the runtime is refused a thread of its
/// own. The runtime would print a stack trace and abort.
/// </summary>
internal static partial class Crashes
{
    private const int StandardError = 2;

    public static void ReportThrough(Application application) =>
        AppDomain.CurrentDomain.UnhandledException += (_, unhandled) =>
        {
            Report(application, (Exception)unhandled.ExceptionObject);
            Cleanup.AbortAll();
            Environment.Exit(Failure.Failed);
        };

    /// <summary>Unlike the log, it needs no new thread or descriptor.</summary>
    public static void WriteError(string message)
    {
        byte[] line = Encoding.UTF8.GetBytes($"ERROR (kltree): {message}\n");
        _ = Write(StandardError, line, (nuint)line.Length);
    }

    private static void Report(Application application, Exception error)
    {
        try
        {
            application.Report(error);
        }
        catch (Win32Exception)
        {
            // The console starts a thread before its first write, and that was refused too.
            WriteError(Failure.Of(error).Message);
        }
    }

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nuint count);
}
