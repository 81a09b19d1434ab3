using System.ComponentModel;
using System.Diagnostics;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>A running command at the other end of a pipe. Disposing of it ends it, if it has not ended.</summary>
internal sealed class ShellCommand : IDisposable
{
    private readonly string _command;
    private readonly Process _process;
    private readonly IDisposable _cleanup;

    private ShellCommand(string command, bool reading)
    {
        ProcessStartInfo start = OperatingSystem.IsWindows()
            ? new("cmd.exe", $"/s /c \"{command}\"")
            : new("/bin/sh", ["-c", command]);
        start.RedirectStandardOutput = reading;
        start.RedirectStandardInput = !reading;
        _command = command;
        _process = Process.Start(start)!;
        _cleanup = Cleanup.Register(Kill);
        Stream = reading ? _process.StandardOutput.BaseStream : _process.StandardInput.BaseStream;
    }

    /// <summary>The command's standard output, or its standard input.</summary>
    public Stream Stream { get; }

    public static ShellCommand Start(string command, bool reading, IoOptions options)
    {
        if (!options.AllowPipes)
        {
            throw new KlTreeException(
                $"will not run the command '{ByteText.Printable(command, 200)}', because pipes are turned off; if " +
                $"you trust it, allow them ({Setting.AllowPipes.Is("true")}, or AllowPipes in the library)");
        }

        try
        {
            return Cleanup.Uninterrupted(() => new ShellCommand(command, reading));
        }
        catch (Win32Exception error)
        {
            throw new KlTreeException($"cannot start the command '{command}': {IoErrors.Reason(error)}", error);
        }
    }

    /// <summary>Waits for the command to end, and throws unless it succeeded.</summary>
    public void Finish() => ThrowIfFailedWithin(Timeout.InfiniteTimeSpan);

    /// <summary>Throws if the command ends within the given time, and fails.</summary>
    public void ThrowIfFailedWithin(TimeSpan time)
    {
        if (!_process.WaitForExit(time) || _process.ExitCode == 0)
            return;

        string cause = _process.ExitCode switch
        {
            126 => "the program is not executable",
            127 => "a program was not found; check PATH",
            > 128 and < 160 => $"it was ended by signal {_process.ExitCode - 128}",
            _ => "see its own messages above",
        };
        throw new KlTreeException($"the command '{_command}' failed with exit status {_process.ExitCode}: {cause}");
    }

    public void Dispose()
    {
        // The command is killed before its pipe is closed, so that it cannot mistake partial data for complete input.
        Kill();
        IoErrors.Ignore(Stream.Dispose);
        _cleanup.Dispose();
        _process.Dispose();
    }

    private void Kill()
    {
        try
        {
            if (!_process.HasExited)
                _process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is Win32Exception or AggregateException or InvalidOperationException)
        {
            // It has ended meanwhile, or belongs to another user.
        }
    }
}
