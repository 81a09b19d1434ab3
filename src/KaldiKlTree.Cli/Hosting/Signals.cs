using System.Runtime.InteropServices;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>
/// Ends a run in good order on SIGINT, SIGTERM and SIGHUP. After the clean-up the signal takes its default course, so
/// the parent sees what ended the process, and a shell loop around it stops too.
/// </summary>
internal sealed class Signals : IDisposable
{
    /// <summary>SIGXFSZ.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    private readonly Application _application;
    private readonly PosixSignalRegistration[] _registrations;
    private readonly Lock _cleaning = new();
    private int? _interruptedStatus;

    public Signals(Application application)
    {
        _application = application;
        RestoreSigpipeForChildren();
        _registrations =
        [
            On(PosixSignal.SIGHUP, 1),
            On(PosixSignal.SIGINT, 2),
            On(PosixSignal.SIGTERM, 15),
            // With this signal out of the way, a write past `ulimit -f` fails like any other, and is cleaned up.
            PosixSignalRegistration.Create(FileTooLarge, context => context.Cancel = true),
        ];
    }

    /// <summary>The exit status of a run that has returned. It waits for a clean-up that is under way.</summary>
    public int Finish(int status)
    {
        lock (_cleaning)
        {
            // After an error on one thread, the others may still hold children and unfinished files.
            if (status != 0)
                Cleanup.AbortAll();
            return _interruptedStatus ?? status;
        }
    }

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations)
            registration.Dispose();
    }

    // The runtime ignores SIGPIPE, and an ignored signal stays ignored across exec: in `gunzip -c x | head |`, gunzip
    // would complain where it should end quietly. A caught signal is reset by exec, so we catch it with a native
    // function that has no effect. Our own writes fail with EPIPE as before.
    private static unsafe void RestoreSigpipeForChildren()
    {
        const int Sigpipe = 13;
        const nint Ignored = 1;
        if (OperatingSystem.IsWindows())
            return;

        nint program = NativeLibrary.GetMainProgramHandle();
        if (NativeLibrary.TryGetExport(program, "signal", out nint export)
            && NativeLibrary.TryGetExport(program, "getpid", out nint harmless))
        {
            var signal = (delegate* unmanaged<int, nint, nint>)export;
            nint previous = signal(Sigpipe, harmless);
            if (previous != Ignored)
                signal(Sigpipe, previous);
        }
    }

    private PosixSignalRegistration On(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, _ =>
    {
        lock (_cleaning)
        {
            _interruptedStatus ??= 128 + number;
            try
            {
                _application.Interrupt($"stopped by {signal}");
            }
            finally
            {
                Cleanup.AbortAll();
            }
        }
    });
}
