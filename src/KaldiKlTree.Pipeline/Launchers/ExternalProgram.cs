using System.ComponentModel;
using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>How a program ended, and what it wrote.</summary>
internal sealed record ProgramResult(string Name, int Status, string Output, string Error)
{
    public bool Succeeded => Status == 0;

    public override string ToString() =>
        $"{Name} ended with status {Status}" + LogTail.Of($"{Output}\n{Error}", introduction: ", and said:");
}

/// <summary>
/// A launcher or a scheduler's client. It is started without a shell, in the <see cref="LaunchEnvironment"/>, with its
/// output captured.
/// </summary>
internal sealed class ExternalProgram : IDisposable
{
    /// <summary>Time for a launcher to cancel its jobs, and for the last of the output to arrive.</summary>
    private static readonly TimeSpan GracePeriod = TimeSpan.FromSeconds(5);

    private readonly Process _process;
    private readonly Task<string> _output, _error;
    private IDisposable? _cleanup;

    private ExternalProgram(IReadOnlyList<string> words, string cure)
    {
        var start = new ProcessStartInfo(words[0], words.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in start.Environment.Keys.Where(LaunchEnvironment.IsWithheld).ToArray())
            start.Environment.Remove(name);

        try
        {
            _process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new KlTreeException($"cannot start '{words[0]}': {IoErrors.Reason(error)}; {cure}", error);
        }

        _process.StandardInput.Close();
        _output = _process.StandardOutput.ReadToEndAsync();
        _error = _process.StandardError.ReadToEndAsync();
    }

    /// <summary>Runs a program that ends soon by itself.</summary>
    /// <param name="words">The program and its arguments.</param>
    /// <param name="cure">What the user should do if it cannot be started.</param>
    public static ProgramResult Run(IReadOnlyList<string> words, string cure)
    {
        using var program = new ExternalProgram(words, cure);
        return program.Wait();
    }

    /// <summary>Starts a program that, with its descendants, is asked to end if this process is interrupted.</summary>
    public static ExternalProgram StartInterruptibly(IReadOnlyList<string> words, string cure) =>
        Cleanup.Uninterrupted(() =>
        {
            var program = new ExternalProgram(words, cure);
            program._cleanup = Cleanup.Register(program.Stop);
            return program;
        });

    public ProgramResult Wait()
    {
        _process.WaitForExit();

        // A daemon that the program left behind would keep the pipes open for ever.
        Task.WaitAll([_output, _error], GracePeriod);
        return new ProgramResult(
            _process.StartInfo.FileName, _process.ExitCode, ResultOrEmpty(_output), ResultOrEmpty(_error));

        static string ResultOrEmpty(Task<string> text) => text.IsCompleted ? text.Result : "";
    }

    public void Dispose()
    {
        _cleanup?.Dispose();
        _process.Dispose();
    }

    /// <summary>Ends the program and its descendants.</summary>
    public void Stop()
    {
        if (!_process.HasExited)
            ProcessTree.End(_process.Id, GracePeriod);
    }
}
